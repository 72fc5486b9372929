package model

// IsQuasi reports whether paths come from quasi-random points.
func (e *Experiment) IsQuasi() bool { return e.Estimate != nil && e.Estimate.Quasi }

// RandomStarts returns the numbers of the variables whose initial values are random.
func (e *Experiment) RandomStarts() (variables []int) {
	for i, initial := range e.Initial {
		if initial.Distribution != Fixed {
			variables = append(variables, i)
		}
	}
	return variables
}
