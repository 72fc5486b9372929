package measure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/diagnosis"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
)

const (
	// mostReplays bounds the paths that are run again, and mostExplained the warnings about them.
	mostReplays   = 12
	mostExplained = 4
)

// ExplainFailures returns warnings that say why paths failed. It runs a few of them
// again, and asks for the plan only then.
func (r *Results) ExplainFailures(ctx context.Context, plan func() (*ensemble.Plan, error)) (warnings []string, err error) {
	examples, unrecorded := r.failures.examples(r)
	var explained []*explanation
	for _, f := range examples[:min(len(examples), mostReplays)] {
		p, err := plan()
		if err != nil {
			return nil, err
		}
		seen, err := p.Witness(ctx, f.job, f.track, f.firstPath, f.firstStep)
		if err != nil {
			return nil, err
		}
		own := r.failures.explain(f, seen)
		if at := slices.IndexFunc(explained, own.repeats); at < 0 {
			explained = append(explained, own)
		} else if f.Scheme != explained[at].scheme {
			explained[at].others.add(f.Scheme)
		}
	}
	for _, one := range explained[:min(len(explained), mostExplained)] {
		warnings = append(warnings, one.String())
	}
	if unrecorded > 0 {
		warnings = append(warnings, fmt.Sprintf("the release that began this run did not record why paths failed, so %d in the table failures have no cause; run it afresh to learn it", unrecorded))
	}
	return warnings, nil
}

// examples returns a group for each scheme and way to fail, and counts the paths without a cause.
// It prefers the smallest step, at which the step itself is least to blame, and then the earliest path.
func (m *failures) examples(r *Results) (examples []failedPaths, unrecorded int64) {
	for s := range r.series(nil) {
		for _, f := range m.of(r, s) {
			at := slices.IndexFunc(examples, func(other failedPaths) bool {
				return other.Scheme == f.Scheme && other.cause == f.cause && min(other.culprit, 0) == min(f.culprit, 0)
			})
			switch {
			case f.cause == ensemble.NoCause:
				unrecorded += f.n
			case at < 0:
				examples = append(examples, f)
			case cmp.Or(cmp.Compare(f.job.Level, examples[at].job.Level), cmp.Compare(f.Step.Size, examples[at].Step.Size), cmp.Compare(f.firstStep, examples[at].firstStep)) < 0:
				examples[at] = f
			}
		}
	}
	return examples, unrecorded
}

// explanation is why one path failed.
type explanation struct {
	diagnosis.Finding
	// path names it, and outcome says what the table of failures does.
	path, outcome, scheme string
	cause                 ensemble.Cause
	// others are further schemes whose paths failed at the same place.
	others nameList
}

func (x *explanation) repeats(earlier *explanation) bool {
	return x.Place == earlier.Place && x.cause == earlier.cause
}

func (x *explanation) String() string {
	text := x.path + ": " + x.outcome
	if x.Problem != "" {
		text += "; " + x.Problem
	}
	if x.others != nil {
		text += fmt.Sprintf(". Paths of %s failed likewise", x.others)
	}
	if x.Mend != "" {
		text += ". " + x.Mend
	}
	return text
}

func (m *failures) explain(f failedPaths, seen ensemble.Witness) *explanation {
	level := ""
	if f.job.Level > 0 {
		level = fmt.Sprintf(", level %d", f.job.Level)
	}
	path := fmt.Sprintf("path %d of %s (h = %.6g%s%s)", f.firstPath, f.Scheme, f.Step.Size, level, diagnosis.Where(m.e, f.job.Point))
	x := &explanation{path: fmt.Sprintf("%s failed in the step from t = %v", path, m.firstTime(f)), scheme: f.Scheme, cause: f.cause}
	step := diagnosis.Step{Experiment: m.e, Point: f.job.Point, Cell: f.Cell, Formulas: seen.Scheme, Before: seen.Before, After: seen.After, Noise: seen.Noise, Roots: seen.Roots}
	culprit := m.culpritOf(f.failureKind)
	var diagnose func() diagnosis.Finding
	switch {
	case f.cause == ensemble.NoRoot:
		x.outcome, diagnose = "the step's equations had no root", step.Unsolved
	case culprit == "":
		x.outcome = "the cause is " + f.cause.String()
		return x
	case f.culprit < 0:
		fault := m.faults()[-f.culprit-1]
		x.outcome, diagnose = fault.Key+" "+fault.Problem, func() diagnosis.Finding { return step.Faulted(fault) }
	default:
		x.outcome, diagnose = culprit+" is not a number", func() diagnosis.Finding { return step.Diverged(f.culprit) }
		if math.IsInf(seen.After[m.e.System.Variables[f.culprit]], 0) {
			x.outcome = culprit + " is infinite"
		} else if f.cause == ensemble.Bound {
			x.outcome = culprit + " passed stop.bound"
		}
	}
	switch {
	case seen.Ending != ensemble.Ending{Status: seen.Status, Step: f.firstStep, Cause: f.cause, Variable: f.culprit}:
		// Another version, which rounds differently, took the path elsewhere.
	case seen.Before == nil:
		x.path = fmt.Sprintf("%s failed at the start, t = %v", path, seen.After[model.Time()])
		x.Finding = diagnosis.Finding{Mend: "Narrow the law of its initial value, or raise stop.bound", Place: "the start"}
	default:
		x.Finding = diagnose()
	}
	if x.Problem != "" && slices.ContainsFunc(m.e.Warnings, func(w string) bool { return strings.HasSuffix(w, x.Text()) }) {
		x.Problem, x.Mend = "the warning about the start says why", ""
	}
	return x
}
