package ledger

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// ErrFormat reports a result file that is damaged, or is no result file.
var ErrFormat = errors.New("unreadable result file")

const (
	formatName    = "onebit-result"
	formatVersion = 2
)

// document is a result file, as docs/formats.md describes it. Version 2 adds to version 1,
// so the first case stands at the top.
type document struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	record
	Merged bool     `json:"merged,omitempty"`
	More   []record `json:"more_cases,omitempty"`
}

// record is one case in a file.
type record struct {
	Settings map[string]string `json:"settings"`
	Captions map[string]string `json:"captions,omitempty"`
	Shard    int               `json:"shard"`
	Shards   int               `json:"shards"`
	Heading
	Events     int64          `json:"bits_per_channel"`
	Curves     []string       `json:"receivers"`
	Amended    []int          `json:"amended,omitempty"`
	Amendments map[int]string `json:"amendments,omitempty"`
	Levels     []float64      `json:"snr_db"`
	Points     []Counts       `json:"points"`
}

// Heading is the settings that a file repeats for the programs that read it.
type Heading struct {
	Metric   string `json:"metric"`
	Antennas int    `json:"antennas"`
	Users    int    `json:"users"`
}

func (r *Result) encode() ([]byte, error) {
	d := document{
		Format:  formatName,
		Version: formatVersion,
		record:  r.Cases[0].record(),
		Merged:  r.origin == merged,
	}
	for _, c := range r.Cases[1:] {
		d.More = append(d.More, c.record())
	}
	if r.origin == unrecorded {
		d.Version = 1 // Version 2 would claim that these counts were not merged.
	}
	data, err := json.MarshalIndent(d, "", " ")
	return append(data, '\n'), err
}

func (c *Case) record() record {
	d := record{
		Settings:   c.Texts(),
		Captions:   c.Captions,
		Shard:      c.Shard.Index,
		Shards:     c.Shard.Count,
		Heading:    c.Heading,
		Events:     c.Events,
		Levels:     c.Levels,
		Points:     c.Points,
		Amendments: map[int]string{},
	}
	for i, curve := range c.Curves {
		d.Curves = append(d.Curves, curve.Name)
		if curve.Amended {
			d.Amended = append(d.Amended, i)
		}
		if curve.Amendment != "" {
			d.Amendments[i] = curve.Amendment
		}
	}
	return d
}

func decode(data []byte, interpret Interpreter) (*Result, error) {
	data = check.PlainText(data)
	if err := checkVersion(data); err != nil {
		return nil, err
	}
	var d document
	if err := json.Unmarshal(data, &d); err != nil {
		return nil, err
	}
	r := new(Result)
	for _, one := range append([]record{d.record}, d.More...) {
		c, err := one.decode(interpret)
		if err != nil {
			return nil, err
		}
		if one.Shard != d.Shard || one.Shards != d.Shards || one.Metric != d.Metric {
			return nil, errors.New("its cases are of different shards or metrics")
		}
		r.Cases = append(r.Cases, c)
	}
	switch {
	case d.Merged:
		r.origin = merged
	case d.Version == 1 && d.Shards == 1 && r.Complete():
		r.origin = unrecorded
	}
	return r, nil
}

// checkVersion requires a result file of a version that this release reads.
func checkVersion(data []byte) error {
	var head struct {
		Format  string
		Version int
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return fmt.Errorf("it is not a result file, or is truncated: %w", err)
	}
	if head.Format != formatName {
		return errors.New("it is not a result file")
	}
	if head.Version < 1 || head.Version > formatVersion {
		return fmt.Errorf("it has format version %d, and this release reads versions 1 to %d", head.Version, formatVersion)
	}
	return nil
}

// decode returns the case, and finds what a damaged file would have wrong.
func (d record) decode(interpret Interpreter) (Case, error) {
	c := Case{
		Plan:     Plan{Levels: d.Levels},
		Measure:  Measure{Events: d.Events},
		Shard:    Shard{Index: d.Shard, Count: d.Shards},
		Heading:  d.Heading,
		Captions: d.Captions,
		Points:   d.Points,
	}
	err := check.First(
		c.Shard.Validate(),
		check.AtLeast("the number of points", len(d.Points), 1),
		check.Length("points", len(d.Points), len(d.Curves)*len(d.Levels)),
	)
	if err != nil {
		return c, err
	}
	for i, name := range d.Curves {
		c.Curves = append(c.Curves, Curve{
			Name:      name,
			Settings:  map[string]string{},
			Amended:   slices.Contains(d.Amended, i),
			Amendment: d.Amendments[i],
		})
	}
	if err := c.readTexts(d.Settings); err != nil {
		return c, err
	}
	if err := check.Count("the number of channels", c.Trials, MaxTrials); err != nil {
		return c, err
	}
	if err := interpret(&c); err != nil {
		return c, err
	}
	for point, counts := range c.Points {
		if !c.consistent(counts) {
			return c, fmt.Errorf("the counts of point %d contradict each other", point)
		}
	}
	return c, nil
}

// consistent reports whether trials of the case could have given the counts.
func (c *Case) consistent(counts Counts) bool {
	largest := float64(c.Events)
	if c.Events == 0 {
		largest = stats.MaxValue
	}
	if !counts.Consistent(largest) || len(counts.Parts) != c.Parts {
		return false
	}
	for _, part := range counts.Parts {
		eventsInPart := c.Events / int64(c.Parts)
		if !part.Consistent(float64(eventsInPart)) || part.Trials != counts.Trials {
			return false
		}
	}
	return counts.Trials <= MaxTrials && float64(counts.Trials)*float64(c.Events) <= MaxEvents
}
