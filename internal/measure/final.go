package measure

import (
	"math/bits"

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
	for _, c := range b.Cells {
		rest := rows.Row().Repeat(paths-skip, func(r table.Row) table.Row {
			return r.Ints(int64(b.Point)).Floats(parameters...).Strings(c.Scheme).Floats(c.Step.Size)
		})
		number, status, clock, quantities := &rest[0], &rest[1], &rest[2], rest[3:]
		for path := skip; path < paths; path++ {
			outcome, when := ensemble.Running, s.e.Clock.End
			if c.Live>>path&1 == 0 {
				how := c.Ending(path)
				outcome, when = how.Status, s.e.Clock.Time(how.Step*c.Ratio)
			}
			number.Ints, status.Strings, clock.Floats = append(number.Ints, b.First+int64(path)), append(status.Strings, outcome.String()), append(clock.Floats, when)
		}
		values := c.Read(ensemble.Quantities)
		for q := range quantities {
			quantities[q].Floats = append(quantities[q].Floats, values[q][skip:paths]...)
		}
	}
}
