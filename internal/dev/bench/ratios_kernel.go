package main

import (
	"errors"
	"fmt"
)

// The ratios here compare herglotz with loops written by hand.

func (t *ratioTable) againstC() error { return t.againstLimit("", ", against limit.c", 1) }

func (t *ratioTable) againstCOnAVX2() error {
	return t.againstLimit("avx2", " on `avx2`, against limit.c for AVX2", 8)
}

// againstLimit runs one part in so many of each yardstick's paths.
func (t *ratioTable) againstLimit(backend, title string, parts int) error {
	program, err := t.limit(backend)
	for _, w := range yardsticks() {
		if errors.Is(err, errAbsent) {
			t.skip(w.title+title, err)
			continue
		}
		if err == nil {
			err = t.againstLoop(w.title+title, w, t.job(w.name, t.scaled(w.paths/parts)).on(backend), program)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *ratioTable) portable() error {
	for _, w := range yardsticks() {
		j := t.job(w.name, t.scaled(w.paths/128)).on("portable")
		if err := t.againstLoop(w.title+" on `portable`, against a plain Go loop", w, j, t.plainLoop); err != nil {
			return err
		}
	}
	return nil
}

func (t *ratioTable) againstLoop(what string, w workload, j job, program string) error {
	if err := t.sameMeans(what, t.herglotz(j, w.means), t.loop(program, w.name, j.paths)); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}
