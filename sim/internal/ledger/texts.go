package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A file holds all the settings of a case as one map of texts. This file writes the keys
// that are the ledger's own, and reads them back. Neither keys nor texts may ever change.
const (
	levelsKey  = "snr"
	trialsKey  = "channels"
	errorsKey  = "stop errors"
	widthKey   = "stop width"
	floorKey   = "stop floor"
	curveKey   = "receiver "
	repeatsKey = Correction + "repeats"

	repeatsText = "a repeated channel does not count as a new one"
)

// Correction starts the key of a correction to an earlier release, whose text says what is
// right. It is a setting of just the cases or curves whose numbers it changed, so that their
// old counts are never resumed or merged with new ones.
const Correction = "correction of "

// Texts returns all the settings of the case, as a file holds them.
func (c *Case) Texts() map[string]string {
	texts := maps.Clone(c.Settings)
	maps.Copy(texts, c.curveTexts())
	maps.Copy(texts, c.Stop.texts())
	texts[levelsKey] = fmt.Sprint(c.Levels)
	texts[trialsKey] = fmt.Sprint(c.Trials)
	if c.repeatsCorrected {
		texts[repeatsKey] = repeatsText
	}
	return texts
}

func (c *Case) curveTexts() map[string]string {
	texts := map[string]string{}
	for i, curve := range c.Curves {
		prefix := curveKey + strconv.Itoa(i)
		texts[prefix] = curve.Name
		for key, text := range curve.Settings {
			texts[prefix+" "+key] = text
		}
	}
	return texts
}

func (s Stop) texts() map[string]string {
	texts := map[string]string{}
	if s.Errors != 0 {
		texts[errorsKey] = fmt.Sprint(s.Errors)
	}
	if s.Width != 0 {
		texts[widthKey] = fmt.Sprint(s.Width)
	}
	if s.Floor != 0 {
		texts[floorKey] = fmt.Sprint(s.Floor)
	}
	return texts
}

// readTexts is the inverse of Texts, for a case that has its Levels and the names of its Curves.
func (c *Case) readTexts(texts map[string]string) error {
	c.Settings = map[string]string{}
	for key, text := range texts {
		var err error
		switch key {
		case levelsKey: // The case has its Levels already.
		case trialsKey:
			c.Trials, err = strconv.Atoi(text)
		case errorsKey:
			c.Stop.Errors, err = strconv.ParseInt(text, 10, 64)
		case widthKey:
			c.Stop.Width, err = strconv.ParseFloat(text, 64)
		case floorKey:
			c.Stop.Floor, err = strconv.ParseFloat(text, 64)
		case repeatsKey:
			c.repeatsCorrected = true
		default:
			c.readSetting(key, text)
		}
		if err != nil {
			return fmt.Errorf("its setting %q is %.40q, want a number", key, text)
		}
	}
	// The levels and names stand in the file twice, and must agree.
	if list := compare(c.Texts(), texts); list != nil {
		return fmt.Errorf("its points have %s %.40q, and its settings %.40q", list[0].key, list[0].got, list[0].want)
	}
	return nil
}

// readSetting gives a text to the curve that its key names, or else to the case.
func (c *Case) readSetting(key, text string) {
	rest, ofCurve := strings.CutPrefix(key, curveKey)
	number, ownKey, _ := strings.Cut(rest, " ")
	i, err := strconv.Atoi(number)
	switch {
	case !ofCurve || err != nil || i < 0 || i >= len(c.Curves):
		c.Settings[key] = text
	case ownKey != "":
		c.Curves[i].Settings[ownKey] = text
	}
}

// identity returns one text that is the same for equal settings, and only for those.
func identity(settings map[string]string) string {
	return fmt.Sprintf("%q", settings) // Printing a map sorts its keys.
}

// difference is a setting in which stored counts differ from the wanted ones. An empty text
// is a setting that is absent.
type difference struct {
	key, got, want    string
	gotNote, wantNote string // from the Notes of the two cases
}

type differences []difference

// withNotes adds to each difference the notes that the two cases have on its setting.
func (list differences) withNotes(got, want *Case) differences {
	for i, d := range list {
		list[i].gotNote = got.Notes[d.key]
		list[i].wantNote = want.Notes[d.key]
	}
	return list
}

// compare lists the differences by key.
func compare(got, want map[string]string) (list differences) {
	for key, text := range got {
		if want[key] != text {
			list = append(list, difference{key: key, got: text, want: want[key]})
		}
	}
	for key, text := range want {
		if _, found := got[key]; !found && text != "" {
			list = append(list, difference{key: key, want: text})
		}
	}
	slices.SortFunc(list, func(a, b difference) int { return cmp.Compare(a.key, b.key) })
	return list
}

// lacksCorrection reports whether the stored counts are from before a correction.
func (d difference) lacksCorrection() bool { return strings.Contains(d.key, Correction) && d.got == "" }

// onlyCorrections reports whether the stored counts are of the wanted study, but out of date.
func (list differences) onlyCorrections() bool {
	return !slices.ContainsFunc(list, func(d difference) bool { return !d.lacksCorrection() })
}

// String lists the differences for an error. Corrections are left out while other settings differ too.
func (list differences) String() string {
	if list.onlyCorrections() {
		return "it was made before the correction that " + list[0].want + "; it still opens, but the study needs a new file"
	}
	var phrases []string
	for _, d := range list {
		if d.lacksCorrection() {
			continue
		}
		got := quoted(d.got, d.gotNote)
		want := quoted(d.want, d.wantNote)
		phrases = append(phrases, fmt.Sprintf("%s is %s, not %s", printable(d.key), got, want))
	}
	return strings.Join(phrases, "; ")
}

// quoted returns a setting as an error prints it, followed by its note if it has one.
func quoted(text, note string) string {
	switch {
	case text == "":
		return "unset"
	case note == "":
		return "'" + printable(text) + "'"
	}
	return "'" + printable(text) + "' (" + note + ")"
}

// printable turns control characters into spaces.
func printable(text string) string {
	return strings.Map(func(r rune) rune { return max(r, ' ') }, text)
}
