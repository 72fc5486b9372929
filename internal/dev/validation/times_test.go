package validation

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
)

// Each clock is in whole numbers of 10^exponent, so that strconv can read every time as a decimal.
func TestTimesAreTheNearestFloatsToTheirDecimals(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ start, step, count, exponent int64 }{
		{0, 1, 3, -1}, {0, 7, 30, -2}, {-3, 1, 10, -1}, {5, 30, 11, -2}, {0, 3, 70, -31}, {11, 3, 70, 29}, {1_700_000_000_000, 1, 100, -3},
	} {
		decimal := func(n int64) string { return fmt.Sprintf("%de%d", n, c.exponent) }
		at := func(j int64) string { return decimal(c.start + j*c.step) }
		// y counts the stages that see the third time exactly.
		out := run(t, sde(fmt.Sprintf(`y = "(t == %s)/%s"`, at(3), decimal(c.step)), "", "y = 0", 1, 1), withSchemes("heun"), `observables.now="t"`,
			set("time.start", at(0)), set("time.end", at(c.count)), set("time.step", decimal(c.step)), "output.trajectories=1")
		rows, moments := out.table("trajectories").rows, out.table("moments").where("quantity", "now").rows
		near(t, "the number of steps", float64(len(rows)-1), float64(c.count), 0)
		for j, r := range rows {
			want, _ := strconv.ParseFloat(at(int64(j)), 64)
			for _, got := range []float64{r.num("time"), r.num("now"), moments[j].num("time"), moments[j].num("mean")} {
				near(t, "the time "+at(int64(j)), got, want, 0)
			}
		}
		near(t, "y", rows[3].num("y"), 0.5, 1e-15)
	}
}

func TestTheEndThatIsAdvisedAfterALargeStartIsAccepted(t *testing.T) {
	t.Parallel()
	text, start := []byte(sde("x = 1", "", "x = 0", 1700000000.1, 0.0007)), "time.start=1700000000"
	_, err := experiments.Parse("test.toml", text, start)
	_, advice, found := strings.Cut(fmt.Sprint(err), "with time.end = ")
	if !found {
		t.Fatal(err)
	}
	end := run(t, string(text), start, set("time.end", strings.Fields(advice)[0])).table("final").one()
	near(t, "x", end.num("x"), 143*0.0007, 1e-15)
}
