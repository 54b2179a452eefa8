package main

import (
	"errors"
	"regexp"
	"strings"
	"unicode"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// counts reads a list of whole numbers.
var counts = cli.Ranges(cli.Count[int])

// decimalComma matches a number like 0,05 or 0,1, which would otherwise pass for a list of two.
var decimalComma = regexp.MustCompile(`,0\d|^0,\d+$`)

// shares reads a list of numbers, any of which may be a percentage.
func shares(text string) ([]float64, error) {
	if decimalComma.MatchString(text) {
		return nil, errors.New("want a point for decimals, such as 0.05; in a list, a space after the comma")
	}
	return cli.Ranges(cli.Share)(text)
}

// gibibytes reads an amount of memory in GiB, and returns it in bytes.
func gibibytes(text string) (int64, error) {
	const least, most = 0.001, 1 << 20 // about a MiB, and a PiB
	v, err := cli.Gibibytes(text)
	if err != nil || v < least || v > most {
		return 0, errors.New("want a number of GiB, such as 16 or 0.5")
	}
	return int64(v * (1 << 30)), nil
}

// parseLabels splits names at semicolons if there are any, and otherwise at commas.
func parseLabels(text string) (labels []string, err error) {
	separator := ","
	if strings.Contains(text, ";") {
		separator = ";"
	}
	for label := range strings.SplitSeq(text, separator) {
		label = strings.TrimSpace(label)
		if label == "" || strings.ContainsFunc(label, unicode.IsControl) {
			return nil, errors.New("want names with commas between them, such as 'uncoded, rate 1/2'")
		}
		labels = append(labels, label)
	}
	return labels, nil
}

// shard is one of the parts into which a study is split, counted from 0.
type shard struct{ index, count int }

func parseShard(text string) (shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, errIndex := cli.Count[int](i)
	count, errCount := cli.Count[int](n)
	if errIndex != nil || errCount != nil {
		return shard{}, errors.New("want i/n, such as 0/4")
	}
	return shard{index: index, count: count}, nil
}
