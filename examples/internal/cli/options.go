package cli

import (
	"fmt"
	"strings"
)

// Option is a value that a flag may name.
type Option[T any] struct {
	Name  string
	Value T
	Means string // its meaning in the help, which a name that explains itself does without
}

// Named returns options that go by their values' own names.
func Named[T fmt.Stringer](values ...T) (options []Option[T]) {
	for _, v := range values {
		options = append(options, Option[T]{Name: v.String(), Value: v})
	}
	return options
}

func names[T any](options []Option[T]) string {
	var list []string
	for _, o := range options {
		list = append(list, o.Name)
	}
	return strings.Join(list, ", ")
}

var withoutPunctuation = strings.NewReplacer("-", "", "_", "", " ", "")

// canonical returns a name in lower case and without punctuation, with any leading number moved to
// the end. Thus 16qam and QAM-16 are both qam16.
func canonical(name string) string {
	name = withoutPunctuation.Replace(strings.ToLower(name))
	word := strings.TrimLeft(name, "0123456789")
	number := strings.TrimSuffix(name, word)
	return word + number
}

// pick finds the option that a name stands for.
func pick[T any](options []Option[T], name string) (Option[T], error) {
	for _, o := range options {
		if canonical(o.Name) == canonical(name) {
			return o, nil
		}
	}
	return Option[T]{}, fmt.Errorf("%q is not one of %s", name, names(options))
}

// One adds a flag that names one of the options.
func One[T any](f *Flags, name, initial, help string, target *T, options []Option[T]) {
	Define(f, name, initial, withOptions(help, options), target, func(text string) (T, error) {
		o, err := pick(options, text)
		return o.Value, err
	})
}

// Many adds a flag that lists some of the options.
func Many[T any](f *Flags, name, initial, help string, target *[]Option[T], options []Option[T]) {
	List(f, name, initial, withOptions(help, options), target, func(text string) (list []Option[T], err error) {
		for _, item := range items(text) {
			o, err := pick(options, item)
			if err != nil {
				return nil, err
			}
			list = append(list, o)
		}
		if list == nil {
			return nil, errEmpty
		}
		return list, nil
	})
}
