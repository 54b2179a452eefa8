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
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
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
	flag.Uint64Var(&r.seed, "seed", 1, "of all randomness")
	flag.IntVar(&r.workers, "workers", runtime.GOMAXPROCS(0), "channels to run at once")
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
	for n := 2; n <= 3; n++ {
		if all || n == onlyTable {
			misses = append(misses, tables[n]())
		}
	}
	if !all && onlyFigure == 0 {
		return errors.Join(misses...)
	}
	outputs := []cli.Output{{Path: csv, Kind: cli.PaperCSV}}
	for n := range figures {
		if all || n == onlyFigure {
			outputs = append(outputs, cli.Output{Path: plotPath(out, n), Kind: cli.Plot})
		}
	}
	if err := errors.Join(os.MkdirAll(out, 0o777), cli.CheckOutputs(nil, outputs...)); err != nil {
		return err
	}
	var done []point
	for n := 3; n <= 10; n++ {
		if !all && n != onlyFigure {
			continue
		}
		start := time.Now()
		r.figure, r.points = n, nil
		figures[n](r)
		if r.err != nil {
			return r.err
		}
		points, err := judge(n, r.points)
		if err != nil {
			return err
		}
		misses, done = append(misses, report(n, points, time.Since(start))), append(done, points...)
		if err := errors.Join(draw(plotPath(out, n), points), writeCSV(csv, done)); err != nil {
			return err
		}
	}
	return errors.Join(misses...)
}

func plotPath(folder string, figure int) string {
	return filepath.Join(folder, fmt.Sprintf("fig%d.png", figure))
}
