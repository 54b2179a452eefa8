package main

import (
	"errors"
	"fmt"

	"github.com/onebit-mimo/onebit/power"
)

var tables = map[int]func() error{2: table2, 3: table3}

// compare prints a row, whose digits must be those wanted.
func compare(name, ours, want, note string) error {
	v, err := within, error(nil)
	if ours != want {
		v, err = missed, fmt.Errorf("%s is %s, want %s", name, ours, want)
	}
	fmt.Printf("  %-24s ours %-10s reference %-10s %v%s\n", name, ours, want, v, note)
	return err
}

// Table II: operations at 10 antennas, 2 users and 20 comparators.
func table2() error {
	fmt.Println("Table II: operations")
	var errs []error
	for _, row := range []struct {
		design     power.Design
		want, note string
	}{
		{power.None, "9.68e+03", ""},
		{power.Full, "9.44e+06", ""},
		{power.Greedy, "2.18e+08", ""},
		{power.SequentialSINR, "6.43e+05", " by Table I's formula; the paper prints 2.24e+05"},
		{power.Random, "7.06e+04", ""},
	} {
		c, err := power.Cost(row.design, 10, 2, 20)
		errs = append(errs, err, compare(fmt.Sprintf("%v, %d comparators", row.design, c.Comparators), fmt.Sprintf("%.2e", c.Operations()), row.want, row.note))
	}
	fmt.Println()
	return errors.Join(errs...)
}

// Table III: power at 16 antennas and 32 comparators.
func table3() error {
	fmt.Println("Table III: power in mW")
	var errs []error
	parts := power.DefaultParts()
	row := func(name, want string, w power.Watts, err error) {
		errs = append(errs, err, compare(name, fmt.Sprintf("%.1f", w.Milliwatts()), want, ""))
	}
	w, err := parts.OneBit(16)
	row("1-bit", "168.9", w, err)
	w, err = parts.Network(16, 32)
	row("comparator network", "171.3", w, err)
	for i, want := range []string{"235.3", "240.1", "249.7", "268.9", "307.3", "384.1", "537.7", "844.9", "1459.3"} {
		w, err = parts.MultiBit(16, 2+i)
		row(fmt.Sprint(2+i, "-bit"), want, w, err)
	}
	fmt.Println()
	return errors.Join(errs...)
}
