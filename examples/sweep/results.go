package main

import (
	"strings"

	"github.com/onebit-mimo/onebit/sim"
)

// namedResult is a result, with the name of its file if it is one of several that are shown together.
type namedResult struct {
	*sim.Result
	name string
}

// storedResults returns what -show or -merge makes of the result files on the command line.
func (c *config) storedResults() ([]namedResult, error) {
	var loaded []*sim.Result
	for _, path := range c.Args {
		r, err := sim.Load(path)
		if err != nil {
			return nil, err
		}
		loaded = append(loaded, r)
	}
	if c.merge {
		return c.mergeShards(loaded)
	}
	results := make([]namedResult, len(loaded))
	for i, r := range loaded {
		results[i].Result = r
		if len(loaded) > 1 {
			results[i].name = strings.TrimSuffix(c.Args[i], ".json")
		}
	}
	return results, nil
}

// mergeShards joins the shards into one result, and saves it if there is a -result file.
func (c *config) mergeShards(shards []*sim.Result) ([]namedResult, error) {
	merged, err := sim.Merge(shards...)
	if err == nil && c.result != "" {
		err = merged.Save(c.result)
	}
	return []namedResult{{Result: merged}}, err
}
