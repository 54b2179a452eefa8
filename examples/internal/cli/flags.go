package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// Flags is a command line that takes flags as people type them, and shows them in sections.
type Flags struct {
	Given map[string]bool // the flags that were typed
	Args  []string        // the arguments that are neither flags nor their values

	set      *flag.FlagSet
	usage    string
	help     strings.Builder
	lists    []string            // the flags that take several values, which may come as several arguments
	switches map[string][]string // the flags that need no value, each with the words that it takes as one
	aliases  map[string]string   // from another spelling to a flag's name
}

// NewFlags returns a command line whose help opens with the usage.
func NewFlags(usage string) *Flags {
	f := &Flags{
		Given:    map[string]bool{},
		set:      flag.NewFlagSet("", flag.ContinueOnError),
		usage:    usage,
		switches: map[string][]string{},
		aliases:  map[string]string{},
	}
	f.set.SetOutput(io.Discard)
	return f
}

// Define adds a flag, and stores its value in the target. The function parse reads the text that is
// typed, and also the initial text, which is the default unless it is empty.
func Define[T any](f *Flags, name, initial, help string, target *T, parse func(string) (T, error)) {
	if initial != "" {
		*target, _ = parse(initial) // The defaults are constants, and the tests run each of them.
	}
	f.describe(name, initial, help)
	f.set.Func(name, "", func(text string) (err error) {
		*target, err = parse(text)
		return err
	})
}

// List is [Define] for a flag that takes several values, which may have spaces between them.
func List[T any](f *Flags, name, initial, help string, target *T, parse func(string) (T, error)) {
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
	f.switches[name] = append(words, "true", "false")
	f.set.BoolFunc(name, "", func(text string) error { return set(strings.ToLower(text)) })
}

// Parse reads the arguments. For -h it writes the help, and returns flag.ErrHelp.
func (f *Flags) Parse(args []string, help io.Writer) error {
	var flags []string
	flags, f.Args = f.split(args)
	err := f.set.Parse(flags)
	if errors.Is(err, flag.ErrHelp) {
		_, writeErr := io.WriteString(help, f.usage+f.help.String())
		return cmp.Or(writeErr, err)
	}
	if err != nil {
		return fmt.Errorf("%w; see -h", err)
	}
	f.set.Visit(func(set *flag.Flag) { f.Given[set.Name] = true })
	return nil
}
