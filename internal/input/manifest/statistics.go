package manifest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	defaultBins = int64(100)

	maxBins            = 10_000
	maxQuantiles       = 1000
	maxLags            = 10_000
	maxHeldValues      = 1_000_000
	maxTangents        = 16_384
	maxStatisticsBytes = 16e9
	// Without a range, the bins are up to a fifth more than asked for, and tails have some of their own.
	binExcess, tailBins = 1.2, 34
)

// readStatistics reads [distributions], [stationary] and measure.sensitivity.
func (l *loader) readStatistics(top entry) {
	// This comes first: the statistics' own times are not among those that a derivative misses.
	l.readSensitivities(top.at("measure").at("sensitivity"))
	if _, ok := top.at("stationary").value.(map[string]any); ok {
		l.readStationary(top.at("stationary"))
	}
	if _, ok := top.at("distributions").value.(map[string]any); ok {
		l.readDistributions(top.at("distributions"))
	}
}

// chosen reads a list of names, in which "x[i]" stands for all of its family. It returns
// their places among the known ones, in order.
func (l *loader) chosen(names entry, known []string, what, hint string) (places []int) {
	position := map[string]int{}
	for i, name := range known {
		position[name] = i
	}
	for _, item := range l.someItems(names, maxVariables+maxObservables) {
		text, ok := l.text(item)
		if !ok {
			continue
		}
		for _, name := range l.family(item, strings.TrimSpace(text)) {
			place, found := position[name]
			if !found {
				l.fail(item.key, fmt.Sprintf("%.70q is not %s", name, what), suggest(name, known)+hint)
				break
			}
			places = append(places, place)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// family returns the names that one with a subscript stands for, or a plain one alone.
func (l *loader) family(item entry, text string) (names []string) {
	if !strings.Contains(text, "[") {
		return []string{formula.NormalName(text)}
	}
	x := l.newExpansion(item, text, new(keyScope()))
	if tree := x.indexedKey(); tree != nil {
		x.over(l.freeIndices(tree, nil), func() bool {
			name, ok := x.plainName(tree)
			if ok {
				names = append(names, name.Text)
			}
			return ok && len(names) <= maxVariables+maxObservables
		})
	}
	return names
}

func (l *loader) chosenQuantities(of entry) (places []int) {
	known := l.quantityNames()
	if of.given() {
		places = l.chosen(of, known, "a variable or an observable", " (a formula needs a name under [observables])")
	} else {
		for i := range known {
			places = append(places, i)
		}
	}
	l.recordNames(of.key, known, places)
	return places
}

func (l *loader) recordNames(key string, known []string, places []int) {
	var names []string
	for _, place := range places {
		names = append(names, known[place])
	}
	slices.Sort(names)
	l.e.Meaning[key] = list(names)
}

func (l *loader) readSensitivities(e entry) {
	if len(e.items()) == 0 {
		return
	}
	known := l.named(aParameter)
	places := l.chosen(e, known, "a parameter", " (a number needs a name under [parameters])")
	l.recordNames(e.key, known, places)
	frozen := expr.Symbols(slices.Collect(maps.Keys(l.graph.constants))...)
	for _, place := range places {
		symbol := expr.Parameter(known[place])
		l.e.Sensitivities = append(l.e.Sensitivities, model.Sensitivity{Parameter: symbol, Frozen: slices.Contains(frozen, symbol)})
	}
	l.within(e.key, "the number of derivatives (parameters × quantities)", float64(len(places)*len(l.quantityNames())), maxTangents, "list fewer parameters")
}

func (l *loader) readDistributions(section entry) {
	d := &model.Distributions{Of: l.chosenQuantities(section.at("of")), Ranges: map[int][2]float64{}}
	l.e.Distributions = d
	quantiles := section.at("quantiles").or([]any{0.05, 0.25, 0.5, 0.75, 0.95})
	for _, item := range l.someItems(quantiles, maxQuantiles) {
		p, ok := l.number(item, numberScope())
		if ok && (p <= 0 || p >= 1) {
			l.fail(item.key, numbers(p)+" is not a probability between 0 and 1", "write 0.95 for 95%; the extremes are min and max in moments")
		}
		d.Quantiles = append(d.Quantiles, p)
	}
	d.Quantiles = slices.Compact(slices.Sorted(slices.Values(d.Quantiles)))
	bins, _ := l.whole(section.at("bins").or(defaultBins), 1, maxBins)
	d.Bins = int(bins)
	l.e.Meaning[quantiles.key], l.e.Meaning["distributions.bins"] = numbers(d.Quantiles...), strconv.Itoa(d.Bins)
	if ranges := section.at("range"); l.isTable(ranges, "write it as range = { x = [-2, 2] }") {
		l.readRanges(l.unrolled(ranges), d)
	}
}

func (l *loader) readRanges(table entry, d *model.Distributions) {
	known, binned := l.quantityNames(), d.Of
	if s := l.e.Stationary; s != nil {
		binned = slices.Concat(binned, s.Of)
	}
	for _, key := range table.keys() {
		e, name := table.at(key), formula.NormalName(key)
		switch place, ends := slices.Index(known, name), e.items(); {
		case place < 0:
			l.fail(e.key, fmt.Sprintf("%.70q is not a variable or an observable", name), suggest(name, known))
		case !slices.Contains(binned, place):
			l.fail(e.key, name+" has no distribution", "add it to distributions.of, or remove its range")
		case len(ends) != 2:
			l.fail(e.key, "a range is a list of two numbers", "write it as [-2, 2]")
		default:
			from, lower := l.number(ends[0], rangeScope())
			to, upper := l.number(ends[1], rangeScope())
			far, bins := max(-from, to), float64(d.Bins)
			switch {
			case !lower || !upper:
			case from >= to:
				l.fail(e.key, fmt.Sprintf("the range from %s to %s is empty", numbers(from), numbers(to)), "give the lower end first")
			case !isFinite(2*far*bins) || !isFinite(bins/(to-from)) || to-from < 0x1p-50*far*bins:
				l.fail(e.key, fmt.Sprintf("floats cannot tell %d bins apart in this range", d.Bins), "give another range, or fewer bins")
			}
			d.Ranges[place], l.e.Meaning[childKey(table.key, name)] = [2]float64{from, to}, numbers(from, to)
		}
	}
}

func rangeScope() scope {
	return scope{what: "a range", supplies: clockScope().supplies, mend: clockScope().mend}
}

func (l *loader) readStationary(section entry) {
	s := &model.Stationary{Of: l.chosenQuantities(section.at("of"))}
	clock, after, every, lag := l.e.Clock, section.at("after"), section.at("every"), section.at("max_lag")
	var start, spacing, longest float64
	ok := l.succeeds(func() {
		start, _ = l.number(after.or(clock.Start), clockScope())
		spacing, _ = l.positive(every.or(1.0), clockScope())
		longest, _ = l.positive(lag.or(1.0), clockScope())
	})
	if !ok || clock.ObserveEvery == 0 {
		return
	}
	// All steps meet at the ends of so many equal parts of the interval.
	shared := clock.Grid
	for _, step := range clock.Steps {
		shared = gcd(shared, step.Count)
	}
	inParts := func(time float64) float64 { return time / (clock.End - clock.Start) * float64(shared) }
	first, stride := math.Ceil(inParts(start-clock.Start)*(1-slack)), 1.0
	if every.given() {
		stride = math.Round(inParts(spacing))
	}
	switch ratio := inParts(spacing); {
	case first < 0 || first >= float64(shared):
		l.fail(after.key, fmt.Sprintf("%s leaves no window within the times from %s to %s", numbers(start), numbers(clock.Start), numbers(clock.End)),
			"give the time by which the start is forgotten, well before time.end")
		return
	case first+stride > float64(shared):
		l.fail(every.key, "the window holds only one sample at this spacing", "give a smaller one, or raise time.end")
		return
	case every.given() && (stride < 1 || math.Abs(ratio-stride) > slack*ratio):
		l.fail(every.key, numbers(spacing)+" is not a whole number of every step", "the next that works: "+l.spell(int64(ratio)+1, shared))
		return
	}
	part := clock.Grid / shared
	s.First, s.Every, s.Spacing = int64(first)*part, int64(stride)*part, l.duration(int64(stride), shared)
	s.Samples = (clock.Grid-s.First)/s.Every + 1
	l.e.Meaning[after.key], l.e.Meaning[every.key] = numbers(clock.Time(s.First)), numbers(s.Spacing)
	if !lag.given() || l.readLags(lag.key, longest, s) {
		l.e.Stationary = s
	}
}

func (l *loader) readLags(key string, longest float64, s *model.Stationary) bool {
	lags := math.Floor(longest / s.Spacing * (1 + slack))
	switch {
	case lags < 1:
		l.fail(key, fmt.Sprintf("%s is less than the spacing of samples, %s", numbers(longest), numbers(s.Spacing)), "give a time, several times as long as correlations last")
	case lags >= float64(s.Samples):
		l.fail(key, fmt.Sprintf("%s is longer than the window, %.12g", numbers(longest), float64(s.Samples-1)*s.Spacing), "shorten it, or raise time.end")
	case l.within(key, "the number of lags (max_lag / every)", lags, maxLags, "raise stationary.every"):
		s.Lags, l.e.Meaning[key] = int(lags), strconv.Itoa(int(lags))+" samples"
		return true
	}
	return false
}

// checkStatistics bounds the tables and the memory of the statistics.
func (l *loader) checkStatistics() {
	e := l.e
	perPoint := float64(len(e.Schemes)) * float64(len(e.Clock.Steps))
	cells, times := float64(e.Points())*perPoint, float64(e.Clock.Observations())
	rows := func(key, table string, each float64, mend string) bool {
		return l.within(key, "the number of rows in "+table, math.Ceil(cells*each), maxTableRows, mend)
	}
	rows("measure.sensitivity", "sensitivities (cells × times × quantities × parameters)",
		times*float64(len(e.Quantities())*len(e.Sensitivities)), "raise time.observe_every, or list fewer parameters")
	d, s, fits := e.Distributions, e.Stationary, true
	key, mend := "stationary", "list fewer quantities in stationary.of, or raise stationary.every"
	if s != nil {
		fits = rows("stationary.max_lag", "spectrum (cells × quantities × twice the lags)", float64(len(s.Of)*2*s.Lags), mend) &&
			l.within(key, "the number of values that a path holds (quantities × lags × 3, and up to 65 with few paths)", s.HeldValues(e.Paths), maxHeldValues, mend)
	}
	if d != nil {
		key, mend = "distributions", "raise time.observe_every, or list fewer quantities in distributions.of"
		bins, each := binExcess*float64(d.Bins)+tailBins, times*float64(len(d.Of))
		fits = fits && rows(key, "histograms (cells × times × quantities × bins)", each*bins, mend) &&
			rows(key, "quantiles (cells × times × quantities × probabilities)", each*float64(len(d.Quantiles)), mend) &&
			(s == nil || rows(key, "densities (cells × quantities × bins)", float64(len(s.Of))*bins, "list fewer quantities in stationary.of"))
	}
	if finished, working := e.StatisticsBytes(); fits {
		l.within(key, "the memory of these statistics, in GB,", math.Ceil((cells*finished+perPoint*working)/1e9), maxStatisticsBytes/1e9, mend)
	}
}
