package ldpc

import (
	_ "embed" // the tables
	"strconv"
	"strings"
	"sync"

	"github.com/onebit-mimo/onebit/internal/check"
)

// These are Tables 5.3.2-2 and 5.3.2-3 of TS 38.212. A line has a row, a column, and a
// shift for each set of lifting sizes.
var (
	//go:embed bg1.csv
	table1 string
	//go:embed bg2.csv
	table2 string
)

// baseGraph is one of the standard's two parity-check matrices, before lifting replaces each of
// its entries by a rotated z×z identity.
type baseGraph struct {
	number      int
	messageCols int            // the first columns, which hold the message
	cols        int            // all columns; the rest hold parity bits
	entries     func() [][]int // the lines of its table, parsed at first use
}

var (
	base1 = baseGraph{
		number:      1,
		messageCols: 22,
		cols:        maxCols,
		entries:     sync.OnceValue(func() [][]int { return parse(table1) }),
	}
	base2 = baseGraph{
		number:      2,
		messageCols: 10,
		cols:        52,
		entries:     sync.OnceValue(func() [][]int { return parse(table2) }),
	}
)

const (
	coreRows      = 4 // Every codeword needs these first rows. Each further row adds a column of its own.
	puncturedCols = 2 // These first columns are never sent.
	maxCols       = 68
	maxLifting    = 384
)

func parse(table string) (entries [][]int) {
	for _, line := range strings.Fields(table)[1:] {
		var entry []int
		for field := range strings.SplitSeq(line, ",") {
			n, _ := strconv.Atoi(field) // The tests check every entry.
			entry = append(entry, n)
		}
		entries = append(entries, entry)
	}
	return entries
}

// liftingSet returns the set of Table 5.3.2-1 that holds z, or -1. Set 0 is the powers of
// two, and set i is those times 2i+1.
func liftingSet(z int) int {
	odd := z
	for odd%2 == 0 {
		odd /= 2
	}
	if z < 2 || odd > 15 {
		return -1
	}
	return odd / 2
}

// chooseGraph returns the base graph and the least lifting size for k bits in n, by sections
// 7.2.2 and 5.2.2.
func chooseGraph(k, n int) (b *baseGraph, z int, err error) {
	short := k <= 292
	mediumAtModerateRate := k <= 3824 && 100*k <= 67*n
	lowRate := 4*k <= n
	b = &base1
	cols := base1.messageCols
	if short || mediumAtModerateRate || lowRate {
		b = &base2
		cols = filledColsOfBase2(k)
	}
	for z := (k + cols - 1) / cols; z <= maxLifting; z++ {
		if liftingSet(z) >= 0 {
			return b, z, nil
		}
	}
	return nil, 0, check.Value("%s is %d at a rate of 1/4 or less, where the standard takes base graph 2, which holds at most %d bits",
		check.Name("k"), k, cols*maxLifting)
}

// filledColsOfBase2 returns the K_b of section 5.2.2: the number of columns of base graph 2
// over which a message of k bits is spread.
func filledColsOfBase2(k int) int {
	switch {
	case k > 640:
		return 10
	case k > 560:
		return 9
	case k > 192:
		return 8
	}
	return 6
}

// edge is a z×z block of the parity-check matrix, whose check i has the bit (i+shift) mod z
// of its column.
type edge struct{ col, shift int }

// lift returns the first rows of the graph at the lifting size z, each in order of column.
func (b *baseGraph) lift(z, rows int) [][]edge {
	set := liftingSet(z)
	lifted := make([][]edge, rows)
	for _, entry := range b.entries() {
		row, col, shifts := entry[0], entry[1], entry[2:]
		if row < rows {
			lifted[row] = append(lifted[row], edge{col: col, shift: shifts[set] % z})
		}
	}
	return lifted
}
