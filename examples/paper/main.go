// Paper reproduces Figs. 3 to 10 and Tables II and III of
//
//	A. B. L. B. Fernandes, Z. Shao, L. T. N. Landau and R. C. de Lamare,
//	"Multiuser-MIMO Systems Using Comparator Network-Aided Receivers With 1-Bit
//	Quantization", IEEE Trans. Commun. 71(2), 908-922, 2023.
//
// It draws our curves over the published points, reports each point against its
// allowance, and exits with status 1 on a miss. The file figures.go has a short
// function for each figure.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

func main() {
	r := &runner{}
	figure := flag.Int("figure", 0, "reproduce only this figure, from 3 to 10")
	table := flag.Int("table", 0, "reproduce only this table, 2 or 3")
	out := flag.String("out", "figures", "`folder` for the plots, and for points.csv")
	csv := flag.String("csv", "", "write the points to this `file` instead")
	flag.BoolVar(&r.quick, "quick", false, "use a twentieth of the channels")
	flag.Uint64Var(&r.seed, "seed", 1, "`number` behind all randomness")
	flag.IntVar(&r.workers, "workers", runtime.GOMAXPROCS(0), "`number` of channels to run at once")
	flag.Parse()
	if *csv == "" {
		*csv = filepath.Join(*out, "points.csv")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	r.ctx = ctx
	err := reproduce(r, *figure, *table, *out, *csv)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

// reproduce makes the figure and the table that are asked for, or all of them if both are 0. It
// goes on after a miss, and returns all the misses at the end.
func reproduce(r *runner, onlyFigure, onlyTable int, out, csv string) error {
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; see -h", flag.Arg(0))
	case onlyFigure != 0 && figures[onlyFigure] == nil:
		return fmt.Errorf("-figure is %d, want 3 to 10", onlyFigure)
	case onlyTable != 0 && tables[onlyTable] == nil:
		return fmt.Errorf("-table is %d, want 2 or 3", onlyTable)
	}
	all := onlyFigure == 0 && onlyTable == 0
	var misses []error
	for _, n := range slices.Sorted(maps.Keys(tables)) {
		if all || n == onlyTable {
			misses = append(misses, tables[n]())
		}
	}

	var wanted []int
	switch {
	case all:
		wanted = slices.Sorted(maps.Keys(figures))
	case onlyFigure != 0:
		wanted = []int{onlyFigure}
	default:
		return errors.Join(misses...)
	}
	if err := prepareOutputs(out, csv, wanted); err != nil {
		return err
	}
	var done []point
	for _, n := range wanted {
		start := time.Now()
		points, err := compute(r, n)
		if err != nil {
			return err
		}
		misses = append(misses, report(n, points, time.Since(start)))
		done = append(done, points...)
		if err := errors.Join(draw(plotPath(out, n), points), writeCSV(csv, done)); err != nil {
			return err
		}
	}
	return errors.Join(misses...)
}

// prepareOutputs makes the folder, and checks before any work that the files may be written.
func prepareOutputs(folder, csv string, wanted []int) error {
	outputs := []cli.Output{{Path: csv, Kind: cli.PaperCSV}}
	for _, n := range wanted {
		outputs = append(outputs, cli.Output{Path: plotPath(folder, n), Kind: cli.Plot})
	}
	return errors.Join(os.MkdirAll(folder, 0o777), cli.CheckOutputs(nil, outputs...))
}

// compute returns the points of a figure, with their verdicts.
func compute(r *runner, figure int) ([]point, error) {
	r.figure = figure
	r.points = nil
	figures[figure](r)
	if r.err != nil {
		return nil, r.err
	}
	return judge(figure, r.points)
}

func plotPath(folder string, figure int) string {
	return filepath.Join(folder, fmt.Sprintf("fig%d.png", figure))
}
