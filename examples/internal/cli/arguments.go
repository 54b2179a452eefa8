package cli

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// dashes are the hyphen that starts a flag, and the characters that a word processor turns it into.
const dashes = "-‐‑–—−"

// isFlag reports whether an argument is dashes and then a letter. A negative number is not a flag.
func isFlag(arg string) bool {
	name := strings.TrimLeft(arg, dashes)
	return name != arg && name != "" && unicode.IsLetter(rune(name[0]))
}

// isUnit reports whether an argument is the unit of the number before it, as in -spacing 30 kHz.
func isUnit(arg string) bool {
	return slices.Contains([]string{"%", "db", "hz", "khz", "mhz", "m", "km", "gib", "gb"}, strings.ToLower(arg))
}

// fileName matches an argument that ends like the name of a file, or of a variable in one.
var fileName = regexp.MustCompile(`(?i)\.([a-z]{3,}|h5|nc)(:.*)?$`)

// typedFlag is a flag on the command line, with as much of its value as has been read.
type typedFlag struct {
	name     string
	value    string
	hasValue bool
}

// split sorts the arguments into flags, in the form -name=value that package flag takes, and all others.
// It rejoins a value that spaces have split into several arguments.
func (f *Flags) split(args []string) (flags, others []string) {
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if !isFlag(arg) {
			others = append(others, arg)
			continue
		}
		typed := f.startFlag(arg)
		for len(args) > 0 && f.takes(typed, args[0]) {
			typed.value = strings.TrimSpace(typed.value + " " + args[0])
			typed.hasValue = true
			args = args[1:]
		}
		_, isSwitch := f.switches[typed.name]
		switch {
		case typed.hasValue:
			flags = append(flags, "-"+typed.name+"="+typed.value)
		case isSwitch:
			flags = append(flags, "-"+typed.name)
		default:
			// The value is missing. Package flag says so only if nothing follows.
			return append(flags, "-"+typed.name), others
		}
	}
	return flags, others
}

// startFlag reads an argument that is a flag, in any letter case and under any of its names.
func (f *Flags) startFlag(arg string) typedFlag {
	name, value, hasValue := strings.Cut(strings.TrimLeft(arg, dashes), "=")
	name = strings.ToLower(name)
	return typedFlag{name: cmp.Or(f.aliases[name], name), value: value, hasValue: hasValue}
}

// takes reports whether an argument belongs to the value of the flag before it.
func (f *Flags) takes(typed typedFlag, arg string) bool {
	words, isSwitch := f.switches[typed.name]
	switch {
	case isFlag(arg):
		return false
	case isSwitch:
		return !typed.hasValue && slices.Contains(words, strings.ToLower(arg))
	case !typed.hasValue, isUnit(arg):
		return true
	}
	return slices.Contains(f.lists, typed.name) && !fileName.MatchString(arg)
}
