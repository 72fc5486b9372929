package model

import (
	"math"
	"math/big"
	"strconv"
)

// Interval is what a clock knows of its ends beyond their floats.
type Interval struct {
	// Length is that which the steps divide.
	Length float64
	// As decimals, the start and the length are whole numbers of a unit, which is
	// the sum of two floats. Both are 0 if the ends have too many digits for that.
	StartUnits, LengthUnits int64
	Unit, UnitLow           float64
}

// wholeNumbers is the size up to which floats hold them all.
const wholeNumbers = 1 << 53

// Decimal returns the shortest decimal of a finite x: what a user typed, if they typed it.
func Decimal(x float64) *big.Rat {
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return decimal
}

// NewInterval returns the interval between two finite times, read as decimals.
func NewInterval(start, end float64) Interval {
	from := Decimal(start)
	length := new(big.Rat).Sub(Decimal(end), from)
	var interval Interval
	interval.Length, _ = length.Float64()
	lengths := new(big.Rat).Quo(from, length)
	first, count := lengths.Num(), lengths.Denom()
	if first.BitLen() > 52 || count.BitLen() > 52 {
		return interval
	}
	unit := length.Quo(length, new(big.Rat).SetInt(count))
	interval.StartUnits, interval.LengthUnits = first.Int64(), count.Int64()
	interval.Unit, _ = unit.Float64()
	if rounded := new(big.Rat).SetFloat64(interval.Unit); rounded != nil {
		interval.UnitLow, _ = unit.Sub(unit, rounded).Float64()
	}
	return interval
}

// Ticks gives the time after j steps of the grid as (First + j·PerStep)·(Tick + TickLow).
// The first factor is a whole number and the second has twice a float's digits, so one
// rounding leaves the float nearest to the decimal: 0.3, not 3·0.1.
type Ticks struct{ First, PerStep, Tick, TickLow float64 }

// Ticks reports false if the ends have too many digits, as π and 2π have.
func (c Clock) Ticks() (Ticks, bool) {
	const smallestTick = 0x1p-960 // so that TickLow has all its digits
	if c.LengthUnits == 0 {
		return Ticks{}, false
	}
	common, rest := c.LengthUnits, c.Grid
	for rest != 0 {
		common, rest = rest, common%rest
	}
	parts := float64(c.Grid / common)
	tick := c.Unit / parts
	ticks := Ticks{float64(c.StartUnits) * parts, float64(c.LengthUnits / common), tick, (math.FMA(-tick, parts, c.Unit) + c.UnitLow) / parts}
	return ticks, (math.Abs(float64(c.StartUnits))+float64(c.LengthUnits))*parts < wholeNumbers && tick > smallestTick
}

// Time returns the time after a number of steps of the common grid. It is the same
// number for every step size.
func (c Clock) Time(position int64) float64 {
	if position == c.Grid {
		return c.End
	}
	if t, ok := c.Ticks(); ok {
		ticks := math.FMA(float64(position), t.PerStep, t.First)
		return math.FMA(ticks, t.Tick, float64(ticks*t.TickLow))
	}
	return c.Start + (c.End-c.Start)*float64(position)/float64(c.Grid)
}

// ObservationTime returns the time of an observation, counted from 0.
func (c Clock) ObservationTime(observation int) float64 {
	return c.Time(min(int64(observation)*c.ObserveEvery, c.Grid))
}
