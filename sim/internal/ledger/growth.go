package ledger

import (
	"errors"
	"fmt"
	"slices"
)

// place is a curve of a result.
type place struct{ inCase, curve int }

// growth is a stored result, and its counts in their places in a study that may be larger.
type growth struct {
	old, grown *Result
	larger     bool            // whether the wanted study differs from the stored one at all
	places     map[place]place // of each old curve, in the grown result
}

// grow returns how the wanted study, whose counts it ignores, continues the old one. It may
// have more cases, curves, levels and trials, and a stricter Stop. Since a point's values
// depend on nothing but its own settings, the result will be that of a fresh run.
func grow(old, want *Result) (*growth, error) {
	g := &growth{
		old:    old,
		grown:  want.Snapshot(),
		larger: old.sameStudy(want) != nil,
		places: matchCurves(old, want),
	}
	g.grown.origin = old.origin
	for i := range g.grown.Cases {
		g.grown.Cases[i].Reset()
	}
	for i := range old.Cases {
		for curve := range old.Cases[i].Curves {
			if err := g.move(place{inCase: i, curve: curve}); err != nil {
				return nil, err
			}
		}
	}
	return g, nil
}

// move puts the counts of an old curve in their new place.
func (g *growth) move(source place) error {
	from := &g.old.Cases[source.inCase]
	target, found := g.places[source]
	if !found {
		return g.explain(from)
	}
	to := &g.grown.Cases[target.inCase]
	oldCurve := from.Curves[source.curve]
	curve := &to.Curves[target.curve]
	obstacles := planObstacles(from, to)
	if curve.Amendment != "" && !oldCurve.Amended {
		obstacles = append(obstacles, difference{key: Correction + curve.Name, want: curve.Amendment})
	}
	if obstacles != nil {
		return cannotGrow(obstacles)
	}
	if from.Events != to.Events {
		return errPoints
	}
	curve.Amended = oldCurve.Amended
	for i, level := range from.Levels {
		counts := from.Points[source.curve*len(from.Levels)+i]
		// The stop rule judges the counts anew, unless they may be pooled from shards and stay as they are.
		if g.larger || g.old.origin == oneRun {
			counts.Done = to.enough(counts.Tally)
		}
		to.Points[to.point(target.curve, level)] = counts
	}
	return nil
}

// point returns the number of a curve's point at one of the case's levels.
func (c *Case) point(curve int, level float64) int {
	return curve*len(c.Levels) + slices.Index(c.Levels, level)
}

// matchCurves finds, for as many old curves as it can, a wanted curve with the same settings
// in a case with the same settings.
//
// It matches curves of the same name first. A program may name its curves by what they differ in,
// so that adding a curve renames the others. If there are more curves, the rest therefore match by
// their settings alone.
func matchCurves(old, want *Result) map[place]place {
	oldCurves := listCurves(old)
	wanted := listCurves(want)
	places := map[place]place{}
	taken := map[place]bool{}
	matchBy := func(key func(listedCurve) string) {
		free := map[string][]place{}
		for _, curve := range wanted {
			if !taken[curve.place] {
				free[key(curve)] = append(free[key(curve)], curve.place)
			}
		}
		for _, curve := range oldCurves {
			candidates := free[key(curve)]
			_, placed := places[curve.place]
			if !placed && len(candidates) > 0 {
				places[curve.place] = candidates[0]
				taken[candidates[0]] = true
				free[key(curve)] = candidates[1:]
			}
		}
	}
	matchBy(func(c listedCurve) string { return c.identity + c.name })
	if len(wanted) > len(oldCurves) {
		matchBy(func(c listedCurve) string { return c.identity })
	}
	return places
}

type listedCurve struct {
	place    place
	name     string
	identity string // of its settings and those of its case
}

func listCurves(r *Result) (list []listedCurve) {
	for i, c := range r.Cases {
		ofCase := identity(c.Settings)
		for j, curve := range c.Curves {
			list = append(list, listedCurve{
				place:    place{inCase: i, curve: j},
				name:     curve.Name,
				identity: ofCase + identity(curve.Settings),
			})
		}
	}
	return list
}

// planObstacles lists what keeps the plan of one case from growing into that of another.
func planObstacles(from, to *Case) (list differences) {
	if to.Trials < from.Trials {
		list = append(list, difference{key: trialsKey, got: fmt.Sprint(from.Trials), want: fmt.Sprint(to.Trials)})
	}
	isDropped := func(level float64) bool { return !slices.Contains(to.Levels, level) }
	if slices.ContainsFunc(from.Levels, isDropped) {
		list = append(list, difference{key: levelsKey, got: fmt.Sprint(from.Levels), want: fmt.Sprint(to.Levels)})
	}
	if !to.Stop.noLooser(from.Stop) {
		list = append(list, compare(from.Stop.texts(), to.Stop.texts())...)
	}
	if from.repeatsMatter() && !from.repeatsCorrected {
		list = append(list, difference{key: repeatsKey, want: repeatsText})
	}
	return list
}

// explain says why a curve of an old case has no place, by its differences from the wanted
// case that is most like it.
func (g *growth) explain(from *Case) error {
	if len(g.grown.Cases) < len(g.old.Cases) {
		return fmt.Errorf("its lists of values make %d cases, not %d", len(g.old.Cases), len(g.grown.Cases))
	}
	var fewest differences
	for _, to := range g.newCasesFirst() {
		list := caseObstacles(from, to)
		if len(list) == 0 {
			continue
		}
		if fewest == nil || len(list) < len(fewest) {
			fewest = list
		}
	}
	if fewest == nil {
		return errPoints
	}
	return cannotGrow(fewest)
}

// newCasesFirst lists the wanted cases, with those that continue no old case before the others.
// When one value of a list has been replaced, an error then names the value that replaced it.
func (g *growth) newCasesFirst() []*Case {
	isContinued := make([]bool, len(g.grown.Cases))
	for _, target := range g.places {
		isContinued[target.inCase] = true
	}
	var added, continued []*Case
	for i := range g.grown.Cases {
		if isContinued[i] {
			continued = append(continued, &g.grown.Cases[i])
		} else {
			added = append(added, &g.grown.Cases[i])
		}
	}
	return append(added, continued...)
}

// caseObstacles lists all that keeps one case from growing into another.
func caseObstacles(from, to *Case) differences {
	list := compare(from.Settings, to.Settings).withNotes(from, to)
	list = append(list, planObstacles(from, to)...)
	list = append(list, curveObstacles(from, to)...)
	if len(list) == 0 { // A curve has another name, or is there less often.
		return compare(from.curveTexts(), to.curveTexts())
	}
	return list
}

// curveObstacles lists the corrections that the curves of one case lack to be among those of
// another. If one of them is not there at all, it lists every difference in their curves.
func curveObstacles(from, to *Case) (list differences) {
	for _, curve := range from.Curves {
		alike := func(other Curve) bool { return compare(curve.Settings, other.Settings).onlyCorrections() }
		i := slices.IndexFunc(to.Curves, alike)
		if i < 0 {
			return compare(from.curveTexts(), to.curveTexts())
		}
		list = append(list, compare(curve.Settings, to.Curves[i].Settings)...)
	}
	return list
}

// cannotGrow returns the error that names the obstacles. Unless they are only corrections, it also
// says how a study may grow.
func cannotGrow(obstacles differences) error {
	if obstacles.onlyCorrections() {
		return errors.New(obstacles.String())
	}
	return fmt.Errorf("%v. A study can grow only by channels, receivers, more values in its lists, and a stricter stop rule", obstacles)
}
