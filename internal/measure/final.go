package measure

import (
	"math/bits"
	"slices"

	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/table"
)

// addFinal lists the state in which each path ends.
func addFinal(s *Set) {
	if s.e.Final {
		s.Listing = &ensemble.Listing{Fields: s.shape.Fields(table.Final), Append: s.appendFinal}
	}
}

// appendFinal adds a row for each cell and path, column by column for speed.
func (s *Set) appendFinal(b *ensemble.Block, skip int, rows *table.Batch) {
	paths, parameters := bits.OnesCount64(b.Present), s.e.Point(b.Point)
	if skip == paths {
		return
	}
	for _, c := range b.Cells {
		rest := rows.Row().Repeat(paths-skip, func(r table.Row) table.Row {
			return r.Ints(int64(b.Point)).Floats(parameters...).Strings(c.Scheme).Floats(c.Step.Size)
		})
		number, status, clock, quantities := &rest[0], &rest[1], &rest[2], rest[3:]
		first := len(number.Ints)
		number.Ints = slices.Grow(number.Ints, paths-skip)[:first+paths-skip]
		for i, numbers := 0, number.Ints[first:]; i < len(numbers); i++ {
			numbers[i] = b.First + int64(skip+i)
		}
		for path := skip; path < paths; {
			outcome, when, alike := ensemble.Running, s.e.Clock.End, bits.TrailingZeros64(^(c.Live >> path))
			if alike == 0 {
				how := c.Ending(path)
				outcome, when, alike = how.Status, s.e.Clock.Time(how.Step*c.Ratio), 1
			}
			status.Strings, status.Counts = append(status.Strings, outcome.String()), append(status.Counts, int32(alike))
			clock.Floats, clock.Counts = append(clock.Floats, when), append(clock.Counts, int32(alike))
			path += alike
		}
		values := c.Read(ensemble.Quantities)
		for q := range quantities {
			quantities[q].Floats = append(quantities[q].Floats, values[q][skip:paths]...)
		}
	}
}
