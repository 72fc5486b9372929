package report

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/herglotz/herglotz/internal/input/manifest"
	"github.com/herglotz/herglotz/internal/present/pick"
	"github.com/herglotz/herglotz/internal/store/table"
)

// Options are the user's choices. The zero value leaves all to the report.
type Options struct {
	// Out is the folder for the page and its figures.
	Out string
	// Quantities are names of observables and variables, or stems of indexed ones.
	Quantities []string
	// Phase is the two quantities of phase portraits and sections.
	Phase []string
}

// OptionError is a choice that does not suit the run.
type OptionError string

func (e OptionError) Error() string { return string(e) }

func optionErrorf(format string, args ...any) error { return OptionError(fmt.Sprintf(format, args...)) }

// folder returns where the report of the run in dir goes.
func (o Options) folder(dir string) (string, error) {
	if o.Out == "" {
		return dir, nil
	}
	out, err := os.Stat(o.Out)
	if err == nil && !out.IsDir() || err != nil && strings.HasSuffix(o.Out, ".html") {
		return "", optionErrorf("--out %s must be a folder, in which the page is %s", o.Out, pageFile)
	}
	if _, err := os.Stat(filepath.Join(o.Out, table.RecordFile)); err == nil {
		if own, err := os.Stat(dir); err == nil && !os.SameFile(out, own) {
			return "", optionErrorf("--out %s holds another run, whose report this would pass for", o.Out)
		}
	}
	return o.Out, nil
}

// plainNames writes x[3] as x3, and x[i] as its stem, so that both can be given as in a manifest.
func plainNames(names []string) []string {
	indexed := regexp.MustCompile(`^(.+)\[(?:(\d+)|\pL\w*)\]$`)
	return each(names, func(name string) string { return indexed.ReplaceAllString(name, "$1$2") })
}

func (s *source) apply(o Options) error {
	o.Quantities, o.Phase = plainNames(o.Quantities), plainNames(o.Phase)
	if len(o.Quantities) > 0 {
		if err := s.showOnly(o.Quantities); err != nil {
			return err
		}
	}
	if len(o.Phase) == 0 {
		return nil
	}
	if len(o.Phase) != 2 || o.Phase[0] == o.Phase[1] {
		return optionErrorf("--phase takes two different names, such as q,p, and not %q", strings.Join(o.Phase, ","))
	}
	for _, name := range o.Phase {
		if !slices.Contains(s.allQuantities(), name) {
			return s.unknown("--phase", name)
		}
	}
	if s.record.Rows[table.Trajectories]+s.record.Rows[table.Events] == 0 {
		return optionErrorf("--phase needs single paths, and this run wrote none; set output.trajectories, or report on a path from `herglotz replay`")
	}
	s.planes = []plane{{"phase", "Phase portraits", o.Phase[0], o.Phase[1], true}}
	return nil
}

func (s *source) showOnly(names []string) error {
	const ofEachFamily = 3
	all := s.allQuantities()
	families, _ := pick.Families(all)
	s.quantities, s.families, s.asked = nil, nil, true
	for i, name := range names {
		family := slices.IndexFunc(families, func(f pick.Family) bool { return f.Stem == name })
		members := []string{name}
		switch {
		case slices.Contains(names[:i], name):
			continue
		case slices.Contains(all, name):
		case family >= 0:
			s.families, members = append(s.families, families[family]), pick.Evenly(families[family].Names, ofEachFamily)
		default:
			return s.unknown("--quantities", name)
		}
		for _, member := range members {
			if !slices.Contains(s.quantities, member) {
				s.quantities = append(s.quantities, member)
			}
		}
	}
	if len(s.quantities) > maxPanels {
		return optionErrorf("--quantities needs %d panels, and a figure has room for %d; make several reports, each with its own --out", len(s.quantities), maxPanels)
	}
	return nil
}

func (s *source) allQuantities() []string {
	return append(observableNames(s.experiment), variableNames(s.experiment)...)
}

func (s *source) unknown(flag, name string) error {
	families, rest := pick.Families(s.allQuantities())
	for _, f := range families {
		rest = append(rest, f.Names[0]+" to "+f.Names[len(f.Names)-1])
	}
	problem := fmt.Sprintf("%s: the run has no observable or variable %q", flag, name)
	if likely := manifest.Nearest(name, s.allQuantities()); likely != "" && utf8.RuneCountInString(name) > 2 {
		return optionErrorf("%s; did you mean %q? It has %s", problem, likely, list(rest))
	}
	return optionErrorf("%s; it has %s", problem, list(rest))
}
