package report

import (
	"fmt"
	"math"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

func (s *source) estimates() (grid, error) {
	asked := s.experiment.Estimate
	if asked == nil {
		return grid{}, nil
	}
	caption := fmt.Sprintf("The mean of %s at the end, ± its standard error, for a tolerance of %s.", asked.Quantity, setting(asked.Tolerance))
	if !asked.Multilevel {
		caption += " The plain method leaves the step's bias alone."
	}
	g := s.newGrid(table.Estimates, caption, "estimate", "estimated bias", "tolerance met", "paths", "failed", "path-steps")
	err := s.scan(table.Estimates, func(r row) {
		met := "NO"
		if r.bool("converged") {
			met = "yes"
		}
		s.addRow(&g, r.cell, measured(r.float("estimate"), r.float("std_error")), digits(r.float("bias_estimate"), 2), met,
			count(r.int("paths")), count(r.int("failed")), count(r.int("path_steps")))
	})
	g.Title = "Estimated mean of " + asked.Quantity
	return g, err
}

// estimateWarnings covers all levels and sweep points, which the summary and the page's tables may not.
func (s *source) estimateWarnings() (warnings []string, err error) {
	var all, missed, failed int64
	err = s.scan(table.Estimates, func(r row) {
		all, failed = all+1, failed+r.int("failed")
		if !r.bool("converged") {
			missed++
		}
	})
	if missed > 0 {
		warnings = append(warnings, fmt.Sprintf("The tolerance was not met in %s of %s estimates.", count(missed), count(all)))
	}
	if failed > 0 {
		warnings = append(warnings, fmt.Sprintf("Estimates leave out the paths that failed, %s in all, and may be biased.", count(failed)))
	}
	return warnings, err
}

func (s *source) levels() (section, error) {
	part := section{ID: "levels", Title: "Levels"}
	const size, variance, paths = "|mean|", "variance", "paths"
	g := s.newGrid(table.Levels, "The levels, whose means add up to the estimate.", "level", "h", "paths", "failed", "mean", "variance")
	levels := curves{}
	err := s.scan(table.Levels, func(r row) {
		s.addRow(&g, r.cell, count(r.int("level")), setting(r.float("step_size")), count(r.int("n")), count(r.int("failed")),
			digits(r.float("mean"), 6), digits(r.float("variance"), 3))
		if c, level := r.withStep(s.step), float64(r.int("level")); s.compares(c) {
			levels.add(c, size, chart.Point{X: level, Y: math.Abs(r.float("mean"))})
			levels.add(c, variance, chart.Point{X: level, Y: r.float("variance")})
			levels.add(c, paths, chart.Point{X: level, Y: float64(r.int("n"))})
		}
	})
	if len(levels) == 0 || s.experiment.Estimate == nil {
		return part, err
	}
	part.Grids = g.filled()
	for _, v := range s.views() {
		panels := each([]string{size, variance, paths}, func(name string) chart.Panel {
			return chart.Panel{
				X: chart.Axis{Label: "level", Scale: chart.Whole},
				Y: chart.Axis{Label: name, Scale: chart.Log},
				Series: each(v.lines, func(l line) chart.Series {
					return chart.Series{Points: levels.points(l.cell, name), Style: l.marked()}
				}),
			}
		})
		caption := "Level 0 is the quantity " + s.experiment.Estimate.Quantity + " at the largest step. Each further level is the difference " +
			"between a finer step and the one before, on the same noise. As their variance falls, they need fewer paths."
		part.Figures = append(part.Figures, v.figure("levels", caption, tiled(v.legend(line.marked), panels)))
	}
	return part, err
}
