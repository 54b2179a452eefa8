package main

import (
	"errors"
	"fmt"

	"github.com/onebit-mimo/onebit/power"
)

var tables = map[int]func() error{2: table2, 3: table3}

// compare prints a row of a table. It returns an error unless our digits are the wanted digits.
func compare(name, ours, want, note string) error {
	v := within
	var err error
	if ours != want {
		v = missed
		err = fmt.Errorf("%s is %s, want %s", name, ours, want)
	}
	fmt.Printf("  %-24s ours %-10s reference %-10s %v%s\n", name, ours, want, v, note)
	return err
}

// Table II: the operations of each design, with detection.
func table2() error {
	const antennas, users, comparators = 10, 2, 20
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
		cost, err := power.Cost(row.design, antennas, users, comparators)
		name := fmt.Sprintf("%v, %d comparators", row.design, cost.Comparators)
		ours := fmt.Sprintf("%.2e", cost.Operations())
		errs = append(errs, err, compare(name, ours, row.want, row.note))
	}
	fmt.Println()
	return errors.Join(errs...)
}

// Table III: the power of each receiver.
func table3() error {
	const antennas, comparators = 16, 32
	fmt.Println("Table III: power in mW")
	var errs []error
	parts := power.DefaultParts()
	row := func(name, want string, w power.Watts, err error) {
		ours := fmt.Sprintf("%.1f", w.Milliwatts())
		errs = append(errs, err, compare(name, ours, want, ""))
	}
	w, err := parts.OneBit(antennas)
	row("1-bit", "168.9", w, err)
	w, err = parts.Network(antennas, comparators)
	row("comparator network", "171.3", w, err)
	for i, want := range []string{"235.3", "240.1", "249.7", "268.9", "307.3", "384.1", "537.7", "844.9", "1459.3"} {
		bits := 2 + i
		w, err = parts.MultiBit(antennas, bits)
		row(fmt.Sprint(bits, "-bit"), want, w, err)
	}
	fmt.Println()
	return errors.Join(errs...)
}
