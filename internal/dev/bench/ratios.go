package main

import (
	"errors"
	"fmt"
)

// A topic is one or a few rows of the table of ratios.
type topic struct {
	name    string
	measure func(*ratioTable) error
}

func topics() []topic {
	return []topic{
		{"c", (*ratioTable).againstC},
		{"avx2", (*ratioTable).againstCOnAVX2},
		{"portable", (*ratioTable).portable},
		{"defaults", (*ratioTable).defaults},
		{"contact", (*ratioTable).contactMeasures},
		{"distributions", (*ratioTable).distributions},
		{"sensitivity", (*ratioTable).sensitivity},
		{"stationary", (*ratioTable).stationary},
		{"exits", (*ratioTable).exits},
		{"event", (*ratioTable).seldomEvent},
		{"typed", (*ratioTable).typedScheme},
		{"sweep", (*ratioTable).sweep},
		{"ring", (*ratioTable).ring},
		{"chain", (*ratioTable).chains},
		{"check", (*ratioTable).checkLongChain},
		{"workers", (*ratioTable).twoWorkers},
		{"tenfold", (*ratioTable).tenfold},
		{"memory", (*ratioTable).finalMemory},
		{"start", (*ratioTable).startUp},
	}
}

// A ratioTable collects comparisons of two sides.
type ratioTable struct {
	*bench
	rows grid
}

// ratios goes on after a topic that fails, and returns the table with the error.
func (b *bench) ratios() (text string, err error) {
	t := &ratioTable{b, grid{{"What", "Measured", "Against", "Ratio"}}}
	for _, topic := range topics() {
		if !b.only.has("ratios", topic.name) || b.ctx.Err() != nil {
			continue
		}
		if failure := topic.measure(t); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", topic.name, failure))
		}
	}
	return blocks("## Ratios", t.rows.String()), err
}

// time runs two sides in turns.
func (t *ratioTable) time(what string, over, under side) ([]sample, error) {
	progress(what)
	return interleave(t.repeat, over, under)
}

// ratio adds a row for the time of one side over that of another, and returns both samples.
func (t *ratioTable) ratio(what string, over, under side) ([]sample, error) {
	s, err := t.time(what, over, under)
	if err == nil {
		t.addTimes(what, s[0].Seconds, s[1].Seconds)
	}
	return s, err
}

func (t *ratioTable) jobs(what string, over, under job) error {
	_, err := t.ratio(what, t.herglotz(over, nil), t.herglotz(under, nil))
	return err
}

// sameMeans compares two sides that must find the same means.
func (t *ratioTable) sameMeans(what string, over, under side) error {
	s, err := t.time(what, over, under)
	if err == nil {
		err = agree(s[1], s[0])
	}
	if err == nil {
		t.addTimes(what, s[0].Seconds, s[1].Seconds)
	}
	return err
}

func (t *ratioTable) addTimes(what string, measured, against float64) {
	t.rows.add(what, seconds(measured), seconds(against), times(measured/against))
}

func (t *ratioTable) addMemory(what string, measured, against sample) {
	if measured.peakBytes == 0 {
		t.skip(what, errAbsent)
		return
	}
	t.rows.add(what, mebibytes(measured), mebibytes(against), times(float64(measured.peakBytes)/float64(against.peakBytes)))
}

func (t *ratioTable) skip(what string, why any) { t.rows.add(what, fmt.Sprint(why), "", "") }
