package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Flags is a command line that takes flags as people type them, and shows them in sections.
type Flags struct {
	Given map[string]bool // the flags that were typed
	Args  []string        // all else

	set     *flag.FlagSet
	usage   string
	help    strings.Builder
	lists   []string            // flags whose value spaces may have split
	words   map[string][]string // what may follow each switch
	aliases map[string]string
}

// NewFlags returns a command line whose help opens with the usage.
func NewFlags(usage string) *Flags {
	f := &Flags{
		Given:   map[string]bool{},
		set:     flag.NewFlagSet("", flag.ContinueOnError),
		usage:   usage,
		words:   map[string][]string{},
		aliases: map[string]string{},
	}
	f.set.SetOutput(io.Discard)
	return f
}

// Define adds a flag whose text, and whose default, parse turns into a value.
func Define[T any](f *Flags, name, initial, help string, target *T, parse func(string) (T, error)) {
	if initial != "" {
		*target, _ = parse(initial) // the tests run every default
	}
	f.describe(name, initial, help)
	f.set.Func(name, "", func(text string) (err error) {
		*target, err = parse(text)
		return err
	})
}

// List is Define for a flag that takes several values.
func List[T any](f *Flags, name, initial, help string, target *[]T, parse func(string) ([]T, error)) {
	DefineList(f, name, initial, help, target, parse)
}

// DefineList is List for values that a type of the caller's own holds.
func DefineList[T any](f *Flags, name, initial, help string, target *T, parse func(string) (T, error)) {
	f.lists = append(f.lists, name)
	Define(f, name, initial, help, target, parse)
}

// Text adds a flag whose value is taken as it is.
func (f *Flags) Text(name, help string, target *string) {
	Define(f, name, "", help, target, func(text string) (string, error) { return text, nil })
}

// Switch adds a flag that needs no value.
func (f *Flags) Switch(name, help string, target *bool) {
	f.switchWith(name, help, nil, func(text string) (err error) {
		*target, err = strconv.ParseBool(text)
		return err
	})
}

// switchWith adds a switch that may be followed by true, false or one of the words.
func (f *Flags) switchWith(name, help string, words []string, set func(string) error) {
	f.describe(name, "", help)
	f.words[name] = append(words, "true", "false")
	f.set.BoolFunc(name, "", func(text string) error { return set(strings.ToLower(text)) })
}

// Alias lets a flag be typed under another name.
func (f *Flags) Alias(other, name string) { f.aliases[other] = name }

// Parse reads the arguments. For -h it writes the help, and returns flag.ErrHelp.
func (f *Flags) Parse(args []string, help io.Writer) error {
	if err := f.set.Parse(f.tidy(args)); errors.Is(err, flag.ErrHelp) {
		_, writeErr := io.WriteString(help, f.usage+f.help.String())
		return cmp.Or(writeErr, err)
	} else if err != nil {
		return fmt.Errorf("%w; see -h", err)
	}
	f.set.Visit(func(set *flag.Flag) { f.Given[set.Name] = true })
	return nil
}

// dashes are what may come before a flag, once a word processor has had it.
const dashes = "-‐‑–—−"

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

// continues reports whether an argument belongs to the value of the flag before it, which has begun.
func (f *Flags) continues(name, arg string) bool {
	return isUnit(arg) || slices.Contains(f.lists, name) && !fileName.MatchString(arg)
}

// tidy rewrites arguments for package flag. It lowers the names of flags, rejoins
// lists that spaces have split, and sets aside the rest.
func (f *Flags) tidy(args []string) (flags []string) {
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if !isFlag(arg) {
			f.Args = append(f.Args, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, dashes), "=")
		name = strings.ToLower(name)
		name = cmp.Or(f.aliases[name], name)
		words, isSwitch := f.words[name]
		for len(args) > 0 && !isFlag(args[0]) && (!hasValue || f.continues(name, args[0])) {
			if isSwitch && !slices.Contains(words, strings.ToLower(args[0])) {
				break
			}
			value = strings.TrimSpace(value + " " + args[0])
			hasValue = true
			args = args[1:]
		}
		switch {
		case hasValue:
			flags = append(flags, "-"+name+"="+value)
		case isSwitch:
			flags = append(flags, "-"+name)
		default:
			return append(flags, "-"+name) // for package flag to report
		}
	}
	return flags
}

// Rule says that some flags have no effect, or no meaning, unless something is met.
type Rule struct {
	flags, needs string
	met          bool
}

// Needs returns the rule for flags with spaces between them.
func Needs(flags, needs string, met bool) Rule { return Rule{flags, needs, met} }

// Unexpected is the error for an argument that is no flag.
func Unexpected(arg string) error {
	if IsChannelFile(arg) {
		return fmt.Errorf("unexpected argument %q; to read channels from it, give -file %s", arg, arg)
	}
	return fmt.Errorf("unexpected argument %q; see -h", arg)
}

// Check refuses a flag that was typed without what it needs.
func (f *Flags) Check(rules []Rule) error {
	for _, rule := range rules {
		for name := range strings.FieldsSeq(rule.flags) {
			if f.Given[name] && !rule.met {
				return fmt.Errorf("-%s needs %s", name, rule.needs)
			}
		}
	}
	return nil
}

// Only refuses any flag that was typed beside one that does something else, but for those allowed.
func (f *Flags) Only(name, allowed, does string) error {
	for _, other := range slices.Sorted(maps.Keys(f.Given)) {
		if other != name && !slices.Contains(strings.Fields(allowed), other) {
			return fmt.Errorf("-%s does not go with -%s, which %s", other, name, does)
		}
	}
	return nil
}
