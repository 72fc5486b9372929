package sums

import (
	"encoding/binary"
	"errors"
	"math"
)

// Encoder builds the binary form of an Accumulator, from varints and little-endian floats.
type Encoder struct{ Data []byte }

// Ints appends whole numbers.
func (e *Encoder) Ints(values ...int64) {
	data := e.Data
	for _, n := range values {
		data = binary.AppendVarint(data, n)
	}
	e.Data = data
}

// Floats appends numbers.
func (e *Encoder) Floats(values ...float64) { e.Data = appendFloats(e.Data, values...) }

// Decoder reads what an Encoder wrote. Past the end it gives zeros, and Err says so.
type Decoder struct {
	Data  []byte
	short bool
}

// Int reads a whole number.
func (d *Decoder) Int() int64 {
	n, length := binary.Varint(d.Data)
	if length <= 0 {
		d.short = true
		return 0
	}
	d.Data = d.Data[length:]
	return n
}

// Length reads the number of some items that follow.
func (d *Decoder) Length() int {
	n := d.Int()
	if n < 0 || n > int64(len(d.Data)) {
		d.short = true
		return 0
	}
	return int(n)
}

// Float reads a number.
func (d *Decoder) Float() float64 {
	if len(d.Data) < 8 {
		d.short = true
		return 0
	}
	x := math.Float64frombits(binary.LittleEndian.Uint64(d.Data))
	d.Data = d.Data[8:]
	return x
}

// Ints fills a slice.
func (d *Decoder) Ints(into []int64) {
	for i := range into {
		into[i] = d.Int()
	}
}

// Floats fills a slice.
func (d *Decoder) Floats(into []float64) {
	for i := range into {
		into[i] = d.Float()
	}
}

// Err reports whether the data were other than what was read.
func (d *Decoder) Err() error {
	if d.short || len(d.Data) > 0 {
		return errors.New("a statistic has the wrong length")
	}
	return nil
}
