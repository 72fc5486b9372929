package main

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestAgree(t *testing.T) {
	of := func(name string, mean, stdError float64) sample {
		return sample{Means: map[string]estimate{name: {mean, stdError}}}
	}
	// Standard errors of 0.03 and 0.04 combine to 0.05.
	want := of("s", 1, 0.03)
	for name, c := range map[string]struct {
		got, want sample
		complaint string
	}{
		"just within":   {of("s", 1.24, 0.04), want, ""},
		"just above":    {of("s", 1.26, 0.04), want, "5.2 standard errors"},
		"just below":    {of("s", 0.74, 0.04), want, "5.2 standard errors"},
		"mean is NaN":   {of("s", math.NaN(), 0.04), want, "differ"},
		"error is NaN":  {of("s", 1, math.NaN()), want, "differ"},
		"mean left out": {of("q", 1, 0.04), want, "no mean of s"},
		"nothing asked": {want, sample{}, "no mean to compare"},
	} {
		err := agree(c.got, c.want)
		if (err == nil) != (c.complaint == "") || err != nil && !strings.Contains(err.Error(), c.complaint) {
			t.Errorf("%s: got %v, want %q", name, err, c.complaint)
		}
	}
}

func TestFromMoments(t *testing.T) {
	// The values 1, 2 and 6 have a sample variance of 7.
	if got := fromMoments(3, 3, 41.0/3); got.Mean != 3 || math.Abs(got.StdError-math.Sqrt(7.0/3)) > 1e-14 {
		t.Errorf("got %v", got)
	}
}

func TestInterleaveTakesTurnsAndKeepsTheBest(t *testing.T) {
	order := ""
	replay := func(name string, runs ...sample) side {
		return func() (sample, error) {
			order += name
			return runs[strings.Count(order, name)-1], nil
		}
	}
	got, err := interleave(2,
		replay("a", sample{Seconds: 3, Paths: 1, peakBytes: 9}, sample{Seconds: 2, Paths: 1, peakBytes: 5}),
		replay("b", sample{Seconds: 2, Paths: 4}, sample{Seconds: 1, Paths: 1}))
	want := []sample{{Seconds: 2, Paths: 1, peakBytes: 9}, {Seconds: 2, Paths: 4}}
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(sample{})); err != nil || order != "abab" || diff != "" {
		t.Errorf("order %s, error %v\n%s", order, err, diff)
	}
	broken := errors.New("broken")
	if _, err := interleave(1, func() (sample, error) { return sample{}, broken }); !errors.Is(err, broken) {
		t.Errorf("a failed side gave %v", err)
	}
}

func TestTableOfRatios(t *testing.T) {
	table := ratioTable{rows: grid{{"What", "Measured", "Against", "Ratio"}}}
	table.addTimes("a|b", 0.01234, 1e-3)
	table.addTimes(count(1234567), 4.5e-9, 9e-9)
	table.addMemory("memory", sample{peakBytes: 3 << 20}, sample{peakBytes: 2 << 20})
	g := table.rows
	want := `| What | Measured | Against | Ratio |
| --- | --- | --- | --- |
| a\|b | 12.3 ms | 1.00 ms | 12.3× |
| 1,234,567 | 4.50 ns | 9.00 ns | 0.500× |
| memory | 3.00 MiB | 2.00 MiB | 1.50× |
`
	if diff := cmp.Diff(want, g.String()); diff != "" {
		t.Error(diff)
	}
}

func TestClosestRivalIsByRatioAndNeverC(t *testing.T) {
	field := []result{
		{peer: peer{name: "C", yardstick: true}, theirs: 1, ours: 2},
		{peer: peer{name: "absent"}, ours: 2, note: "not available"},
		{peer: peer{name: "cheap scheme", euler: true}, theirs: 5, ours: 1},
		{peer: peer{name: "same scheme"}, theirs: 8, ours: 2},
	}
	if r, found := closestRival(field); !found || r.name != "same scheme" {
		t.Errorf("got %q", r.name)
	}
	if r, found := closestRival(field[:2]); found {
		t.Errorf("got %q from a field without rivals", r.name)
	}
}

func TestStepsToReach(t *testing.T) {
	for _, law := range []struct{ constant, order float64 }{{0.5, 1}, {0.2, 1.5}, {0.01, 0.5}, {0.01, 2}} {
		steps, rms, err := stepsToReach(1e-4, func(n int) (float64, error) {
			return law.constant * math.Pow(float64(n), -law.order), nil
		})
		least := math.Pow(law.constant/1e-4, 1/law.order)
		if err != nil || rms > 1e-4 || float64(steps) > 1.11*least+1 {
			t.Errorf("%v: %d steps with error %g (%v), where %g suffice", law, steps, rms, err, least)
		}
	}
	for _, stuck := range []float64{1e-3, math.NaN()} {
		if steps, _, err := stepsToReach(1e-4, func(int) (float64, error) { return stuck, nil }); err == nil {
			t.Errorf("an error of %g counted as reached with %d steps", stuck, steps)
		}
	}
}

func TestParseCPUs(t *testing.T) {
	for list, want := range map[string][]int{"0-2,8": {0, 1, 2, 8}, "5": {5}, "": nil} {
		if diff := cmp.Diff(want, parseCPUs(list)); diff != "" {
			t.Errorf("%q: %s", list, diff)
		}
	}
}

func TestChoose(t *testing.T) {
	s, err := choose("only", "peers, ratios/exits", measurable())
	if err != nil || !s.has("peers", "chain") || !s.has("ratios", "exits") || s.has("ratios", "ring") || !s.touches("ratios") || s.touches("cluster") {
		t.Errorf("got %q and %v", s, err)
	}
	if all, err := choose("only", "", measurable()); err != nil || !all.has("ratios", "ring") || !all.touches("cluster") {
		t.Errorf("an empty list gave %q and %v", all, err)
	}
	if _, err := choose("only", "ratios/exit", measurable()); err == nil {
		t.Error("an unknown part was accepted")
	}
}

func TestSerialShares(t *testing.T) {
	got, err := serialShares("goos: linux\nBenchmarkSerialShare/sine \t 1\t2000000000 ns/op\t 0.106 %dispatch\t 0.5 %end\t 1 %start\t 3 %write\nPASS\n")
	if want := []string{"sine", "2.00 s", "0.11%", "3.00%", "20.0 ms", "10.0 ms"}; err != nil || !cmp.Equal(got[1:], grid{want}) {
		t.Errorf("got %q and %v", got, err)
	}
	for _, printed := range []string{"PASS", "BenchmarkSerialShare/sine 1 2 ns/op"} {
		if _, err := serialShares(printed); err == nil {
			t.Errorf("%q was accepted", printed)
		}
	}
}
