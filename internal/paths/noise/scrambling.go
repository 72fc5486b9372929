package noise

// Scrambling is the purpose of the keys that scramble quasi-random points. Its
// streams belong to a copy of the sequence, not to a path.
const Scrambling Purpose = 0x80
