package cli

import (
	"fmt"
	"slices"
	"strings"
)

// The help has two columns: each flag with the name of its value, and what it means.
const (
	flagColumnWidth = 26
	helpWidth       = 100
)

// Section starts a group of flags in the help.
func (f *Flags) Section(title string) { fmt.Fprintf(&f.help, "\n%s:\n", title) }

// describe adds a flag to the help. A word of its text in back quotes names its value. The first
// line of the text is about the flag, and any further line is one of its options, as [withOptions] writes it.
func (f *Flags) describe(name, initial, text string) {
	synopsis := "  -" + name
	if parts := strings.Split(text, "`"); len(parts) == 3 {
		synopsis += " " + strings.ToUpper(parts[1])
	}
	lines := strings.Split(strings.ReplaceAll(text, "`", ""), "\n")
	meaning, options := lines[0], lines[1:]
	if initial != "" {
		meaning += " (default " + initial + ")"
	}
	f.writeWrapped(fmt.Sprintf("%-*s", flagColumnWidth, synopsis), meaning)
	for _, option := range options {
		optionName, optionMeaning, _ := strings.Cut(option, "\t")
		f.writeWrapped(fmt.Sprintf("%*s   %-13s", flagColumnWidth, "", optionName), optionMeaning)
	}
}

// writeWrapped adds a lead and then a text to the help. Lines that the text runs on to are indented past the lead.
func (f *Flags) writeWrapped(lead, text string) {
	line := lead
	for word := range strings.FieldsSeq(text) {
		if len(line)+len(word) > helpWidth {
			f.help.WriteString(line + "\n")
			line = strings.Repeat(" ", len(lead))
		}
		line += " " + word
	}
	f.help.WriteString(strings.TrimRight(line, " ") + "\n")
}

// withOptions appends a flag's options to its help. If any of them has a meaning, each gets a line of its
// own, with a tab between its name and its meaning.
func withOptions[T any](help string, options []Option[T]) string {
	if !slices.ContainsFunc(options, func(o Option[T]) bool { return o.Means != "" }) {
		return help + ": " + names(options)
	}
	for _, o := range options {
		help += "\n" + o.Name + "\t" + o.Means
	}
	return help
}
