package manifest

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/schemes"
)

// readOwnSchemes reads the schemes that the manifest defines.
func (l *loader) readOwnSchemes(top entry) {
	// A Lagrangian may have had one of these names before the built-in scheme did, and keeps it.
	younger := []string{"backward-euler", "baoab", "contact-strang", "strang"}
	l.e.Lagrangians, l.e.Splittings, l.e.Updates = map[string]model.Lagrangian{}, map[string]model.Splitting{}, map[string]model.Update{}
	l.readEach(top.at("lagrangians"), "Lagrangian", younger, func(name string, table entry) { l.e.Lagrangians[name] = l.readLagrangian(table) })
	l.readEach(top.at("splittings"), "splitting", nil, func(name string, table entry) { l.e.Splittings[name] = l.readSplitting(table) })
	l.readEach(top.at("updates"), "update", nil, func(name string, table entry) { l.e.Updates[name] = l.readUpdate(table) })
}

// readEach reads the tables of a section that each define a scheme, and may hide the given built-in ones.
func (l *loader) readEach(section entry, kind string, mayHide []string, read func(name string, table entry)) {
	if !l.within(section.key, "the number of "+kind+"s", float64(len(section.keys())), maxSchemes, "use fewer") {
		return
	}
	wellFormed := regexp.MustCompile(fmt.Sprintf(`^[\pL\pN][-_.\pL\pN]{0,%d}$`, maxNameLength-1))
	for _, name := range section.keys() {
		table := section.at(name)
		switch taken := l.schemeNamed(name); {
		case !l.isTable(table, fmt.Sprintf("start each %s with [%s.NAME], where NAME is its scheme", kind, section.key)):
			continue
		case !wellFormed.MatchString(name):
			l.fail(table.key, "this cannot be the name of a scheme", fmt.Sprintf("use up to %d letters, digits and - _ .", maxNameLength))
		case taken != "" && (l.e.HasOwnScheme(taken) || !slices.Contains(mayHide, taken)):
			l.fail(table.key, fmt.Sprintf("there is already a scheme %q", taken), "choose another name")
		}
		read(name, table)
	}
}

// schemeNames returns the manifest's own schemes, and then the built-in ones.
func (l *loader) schemeNames() []string {
	return slices.Concat(slices.Sorted(maps.Keys(l.e.Lagrangians)), slices.Sorted(maps.Keys(l.e.Splittings)), slices.Sorted(maps.Keys(l.e.Updates)), schemes.Names())
}

// schemeNamed returns the canonical spelling of a scheme's name, or "".
func (l *loader) schemeNamed(text string) string {
	for _, name := range l.schemeNames() {
		if fold(name) == fold(text) {
			return name
		}
	}
	return ""
}

// readScheme reads a scheme's name. If the system and its own schemes are sound,
// it also asks whether the scheme suits them.
func (l *loader) readScheme(e entry, sound bool) string {
	text, ok := l.text(e)
	if !ok {
		return ""
	}
	name := l.schemeNamed(text)
	if name == "" {
		l.fail(e.key, fmt.Sprintf("unknown scheme %.70q", text), suggest(text, l.schemeNames()))
		return ""
	}
	if sound && !slices.Contains(l.e.Schemes, name) {
		warnings, err := schemes.Check(l.e, name)
		if l.stored && errors.Is(err, schemes.ErrNotCommuting) {
			l.warn("%v", err)
		} else if err != nil {
			l.fail(e.key, err.Error(), "")
		}
		for _, warning := range warnings {
			l.warn("%s", warning)
		}
	}
	return name
}

func (l *loader) readSchemes(e entry, sound bool) {
	if !l.require(e, `schemes = ["euler-maruyama"] above the first [section]; the schemes are `+enumerate(l.schemeNames())) {
		return
	}
	for _, item := range l.someItems(e, maxSchemes) {
		switch name := l.readScheme(item, sound); {
		case slices.Contains(l.e.Schemes, name):
			l.fail(item.key, name+" is listed twice", "keep one of them")
		case name != "":
			l.e.Schemes = append(l.e.Schemes, name)
		}
	}
	l.e.Meaning[e.key] = list(l.e.Schemes)
}

// compareOwnSchemes compares the splittings and updates with the system, where its paths go.
func (l *loader) compareOwnSchemes() {
	for _, name := range slices.Sorted(maps.Keys(l.e.Splittings)) {
		if shortfall := schemes.Shortfall(l.e, l.e.Splittings[name]); shortfall.Valid() {
			l.fail("splittings."+name+".parts", fmt.Sprintf("the parts do not add up to system.hamiltonian: it exceeds their sum by %.300s", shortfall),
				"put each term of the Hamiltonian in exactly one part")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(l.e.Updates)) {
		if l.usesScheme(name) {
			for _, doubt := range schemes.UpdateDoubts(l.e, name) {
				l.warn("updates.%s: %s", name, doubt)
			}
		}
	}
}

func (l *loader) warnOfStiffness() {
	for _, doubt := range schemes.StiffnessDoubts(l.e) {
		l.warn("%s", doubt)
	}
}

func (l *loader) usesScheme(name string) bool {
	return slices.Contains(l.e.Schemes, name) || l.e.Reference != nil && l.e.Reference.Scheme == name
}

// refuseAreasAcrossLevels keeps a multilevel estimate from a sum that does not telescope.
func (l *loader) refuseAreasAcrossLevels() {
	if l.e.Estimate == nil || !l.e.Estimate.Multilevel {
		return
	}
	instead := "heun"
	if l.contact {
		instead = "contact-midpoint or heun"
	}
	for _, name := range l.e.Schemes {
		if schemes.UsesPairAreas(l.e, name) {
			l.fail("estimate.method", fmt.Sprintf("a multilevel estimate with %s would be biased: the areas between Wiener processes that it draws for a step differ in law from those that it joins from two halves", name),
				fmt.Sprintf(`use %s, which needs no areas, or method = "plain"`, instead))
		}
	}
}

// forgetUnusedSchemes keeps out of the meaning what no row depends on.
func (l *loader) forgetUnusedSchemes() {
	for _, name := range l.schemeNames() {
		if !l.e.HasOwnScheme(name) || l.usesScheme(name) {
			continue
		}
		for _, key := range []string{"lagrangians." + name + ".lagrangian", "lagrangians." + name + ".noise", "splittings." + name, "updates." + name} {
			delete(l.e.Meaning, key)
		}
	}
}
