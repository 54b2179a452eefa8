package ledger

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// study returns a case of two curves at two levels with no trials, after some edits.
func study(edits ...func(*Case)) *Result {
	c := Case{
		Plan:     Plan{Levels: []float64{0, 10}, Trials: 100},
		Measure:  Measure{Events: 50},
		Shard:    Shard{Count: 1},
		Settings: map[string]string{"seed": "7"},
		Curves: []Curve{
			{Name: "a", Settings: map[string]string{"size": "1"}},
			{Name: "b", Settings: map[string]string{"size": "2"}},
		},
	}
	for _, edit := range edits {
		edit(&c)
	}
	c.Reset()
	return &Result{Cases: []Case{c}}
}

func unchanged(*Case) {}

func stopAt(stop Stop) func(*Case) { return func(c *Case) { c.Stop = stop } }

func asShard(index, count int) func(*Case) {
	return func(c *Case) { c.Shard = Shard{Index: index, Count: count} }
}

// errorsIn returns the errors of a trial. They depend only on the trial's number, its curve's settings and its level.
func errorsIn(trial int, curve Curve, level float64) float64 {
	seed := uint64(trial)<<16 + uint64(curve.Settings["size"][0])<<8 + uint64(level)
	return float64(Rand(seed).IntN(20 - int(level)))
}

// finish runs all that a result lacks, and returns how many samples that took.
func finish(r *Result) (samples int) {
	for i := range r.Cases {
		c := &r.Cases[i]
		for !c.Complete() {
			for point, state := range c.States() {
				if state == Running {
					trial := c.Shard.Trial(c.Points[point].Trials)
					value := errorsIn(trial, c.Curves[point/len(c.Levels)], c.Levels[point%len(c.Levels)])
					c.Add(point, stats.Sample{Value: value})
					samples++
				}
			}
		}
	}
	return samples
}

func finished(edits ...func(*Case)) *Result {
	r := study(edits...)
	finish(r)
	return r
}

// content returns a result as its file holds it.
func content(r *Result) string { return string(Must(r.encode())) }

func interpretNothing(*Case) error { return nil }

// fileWith returns an open file that holds a text.
func fileWith(t *testing.T, text string) *File {
	path := filepath.Join(t.TempDir(), "r.json")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	f := Must(Open(path, interpretNothing))
	t.Cleanup(f.Close)
	return f
}

func TestAPointEndsWhenItsStopRuleSays(t *testing.T) {
	always := func(errors float64) func(int) float64 { return func(int) float64 { return errors } }
	everySeventh := func(turn int) float64 {
		if (turn+1)%7 == 0 {
			return 1
		}
		return 0
	}
	cases := map[string]struct {
		stop   Stop
		shards int
		errors func(turn int) float64
		trials int
		short  bool
	}{
		"no rule":                            {errors: always(5), trials: 1000},
		"a count of errors":                  {stop: Stop{Errors: 201}, errors: always(5), trials: 41},
		"never before 30 trials":             {stop: Stop{Errors: 1}, errors: always(5), trials: 30},
		"never before 10 trials with errors": {stop: Stop{Errors: 1}, errors: everySeventh, trials: 70},
		"no errors":                          {stop: Stop{Errors: 1}, errors: always(0), trials: 1000, short: true},
		"both errors and width":              {stop: Stop{Errors: 500, Width: 1}, errors: always(5), trials: 100},
		"a width out of reach":               {stop: Stop{Errors: 1, Width: 0.001}, errors: always(5), trials: 1000, short: true},
		"a shard's share of the errors":      {stop: Stop{Errors: 1000}, shards: 4, errors: always(5), trials: 50},
		"a shard's share of the trials":      {shards: 3, errors: always(5), trials: 334},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			one := &study(stopAt(c.stop), asShard(0, max(c.shards, 1)), func(c *Case) { c.Trials = 1000 }).Cases[0]
			for turn := 0; !one.Points[0].Done; turn++ {
				one.Add(0, stats.Sample{Value: c.errors(turn)})
			}
			assert.Equal(t, c.trials, one.Points[0].Trials)
			assert.Equal(t, c.short, one.Short(0))
		})
	}
}

// Values of 0 and 20 in turn have a deviation equal to their mean. A 95% interval of n of them is
// then about 2·1.96/√n of that mean wide, so a width of 10% takes 1537.
func TestShardsShareTheTrialsThatAWidthTakes(t *testing.T) {
	for _, shards := range []int{1, 4} {
		c := &study(stopAt(Stop{Width: 0.1}), asShard(0, shards), func(c *Case) { c.Trials, c.Events = 1e6, 0 }).Cases[0]
		for turn := 0; !c.Points[0].Done; turn++ {
			c.Add(0, stats.Sample{Value: float64(turn % 2 * 20)})
		}
		assert.InEpsilon(t, 1537, c.Points[0].Trials*shards, 0.02, "%d shards", shards)
	}
}

// Each trial is QPSK over one Rayleigh path, whose errors cluster in the deep fades. With g for the
// mean Eb/N0, a path of power p has the rate Q(√(2gp)), and the mean of those rates is (1 - √(g/(1+g)))/2.
func TestIntervalsCoverTheRateOfClusteredErrors(t *testing.T) {
	const runs = 300
	cases := map[string]struct {
		snr    float64 // in dB
		events int64
		trials int
		stop   Stop
	}{
		"errors in a few trials": {snr: 15, events: 200, trials: 100},
		"often no errors at all": {snr: 30, events: 400, trials: 100},
		"a stop on errors":       {snr: 20, events: 400, trials: 1e5, stop: Stop{Errors: 100}},
		"a stop on width":        {snr: 10, events: 100, trials: 1e5, stop: Stop{Width: 0.7}},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			g := math.Pow(10, c.snr/10) / 2
			want := (1 - math.Sqrt(g/(1+g))) / 2
			rng := Rand(1)
			covered := 0
			for range runs {
				one := &study(stopAt(c.stop), func(one *Case) { one.Trials, one.Events = c.trials, c.events }).Cases[0]
				for !one.Points[0].Done {
					rate := distuv.UnitNormal.Survival(math.Sqrt(2 * g * rng.ExpFloat64()))
					errors := 0.0
					for range c.events {
						if rng.Float64() < rate {
							errors++
						}
					}
					one.Add(0, stats.Sample{Value: errors})
				}
				if s := one.Summary(one.Points[0].Tally, c.events); s.Low <= want && want <= s.High {
					covered++
				}
			}
			assert.GreaterOrEqual(t, float64(covered), 0.9*runs)
		})
	}
}

func TestAFloorHoldsBackTheHigherLevels(t *testing.T) {
	cases := map[string]struct {
		errors map[int]float64 // of the one trial of each point that has run, among 50 events
		shards int
		want   []State
	}{
		"at the start":         {want: []State{Waiting, Running, Waiting}},
		"over the floor":       {errors: map[int]float64{1: 20}, want: []State{Waiting, Ended, Running}},
		"at the floor":         {errors: map[int]float64{1: 5}, want: []State{Waiting, Ended, Running}},
		"under the floor":      {errors: map[int]float64{1: 4}, want: []State{Skipped, Ended, Skipped}},
		"under it later":       {errors: map[int]float64{1: 20, 2: 0}, want: []State{Skipped, Ended, Ended}},
		"a shard has no floor": {errors: map[int]float64{1: 0}, shards: 2, want: []State{Running, Ended, Running}},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			one := &study(asShard(0, max(c.shards, 1)), func(c *Case) {
				c.Plan = Plan{Levels: []float64{20, 0, 10}, Trials: 1, Stop: Stop{Floor: 0.1}}
				c.Curves = c.Curves[:1]
			}).Cases[0]
			for point, errors := range c.errors {
				one.Add(point, stats.Sample{Value: errors})
			}
			assert.Equal(t, c.want, one.States())
		})
	}
}

func TestAGrownStudyRunsWhatIsMissingAndEqualsAFreshOne(t *testing.T) {
	third := Curve{Name: "c", Settings: map[string]string{"size": "3"}}
	cases := map[string]struct{ before, after func(*Case) }{
		"nothing":         {before: unchanged, after: unchanged},
		"more trials":     {before: unchanged, after: func(c *Case) { c.Trials = 113 }},
		"a level between": {before: unchanged, after: func(c *Case) { c.Levels = []float64{10, 5, 0} }},
		"a curve in front": {
			before: unchanged,
			after:  func(c *Case) { c.Curves = append([]Curve{third}, c.Curves...) },
		},
		"a curve that renames the others": {
			before: unchanged,
			after: func(c *Case) {
				c.Curves[0].Name = "a, size 1"
				c.Curves = append(c.Curves, third)
			},
		},
		"more errors":      {before: stopAt(Stop{Errors: 300}), after: stopAt(Stop{Errors: 400})},
		"a narrower width": {before: stopAt(Stop{Width: 0.6}), after: stopAt(Stop{Width: 0.4})},
		"no stop rule":     {before: stopAt(Stop{Errors: 300}), after: unchanged},
		"a lower floor":    {before: stopAt(Stop{Floor: 0.3}), after: stopAt(Stop{Floor: 0.01})},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			old := study(c.before)
			stored := finish(old)
			fresh := study(c.after)
			all := finish(fresh)
			require.Equal(t, name != "nothing", all > stored)

			f := fileWith(t, content(old))
			start := Must(f.Resume(study(c.after)))
			assert.Equal(t, all > stored, start.Unsaved)
			assert.Equal(t, all-stored, finish(start.Result))
			require.NoError(t, f.Save(start.Result))
			assert.Equal(t, content(fresh), content(Must(Load(f.path, interpretNothing))))
		})
	}
}

func TestAFileThatCannotGrowIsRefusedAndKept(t *testing.T) {
	rule := stopAt(Stop{Errors: 300, Width: 0.5})
	before := content(finished(rule))
	cases := map[string]struct {
		edit func(*Case)
		says string
	}{
		"fewer trials":    {edit: func(c *Case) { c.Trials-- }, says: "channels is '100', not '99'"},
		"fewer levels":    {edit: func(c *Case) { c.Levels = c.Levels[:1] }, says: "snr is '[0 10]', not '[0]'"},
		"fewer curves":    {edit: func(c *Case) { c.Curves = c.Curves[:1] }, says: "receiver 1 is 'b', not unset"},
		"fewer errors":    {edit: func(c *Case) { c.Stop.Errors-- }, says: "stop errors is '300', not '299'"},
		"no width":        {edit: func(c *Case) { c.Stop.Width = 0 }, says: "stop width is '0.5', not unset"},
		"a floor":         {edit: func(c *Case) { c.Stop.Floor = 0.1 }, says: "stop floor is unset, not '0.1'"},
		"another setting": {edit: func(c *Case) { c.Settings["seed"] = "8" }, says: "seed is '7', not '8'"},
		"another curve":   {edit: func(c *Case) { c.Curves[1].Settings["size"] = "3" }, says: "receiver 1 size is '2', not '3'"},
		"another name":    {edit: func(c *Case) { c.Curves[1].Name = "z" }, says: "receiver 1 is 'b', not 'z'"},
		"other events":    {edit: func(c *Case) { c.Events++ }, says: "its points are not those of its settings"},
		"another shard":   {edit: asShard(1, 2), says: "holds the unsharded result, not shard 1/2"},
		"a correction":    {edit: func(c *Case) { c.Settings[Correction+"x"] = "x is y" }, says: "before the correction that x is y"},
		"an amendment":    {edit: func(c *Case) { c.Curves[0].Amendment = "x is y" }, says: "before the correction that x is y"},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			f := fileWith(t, before)
			Refused(t, ErrMismatch, c.says, Err(f.Resume(study(rule, c.edit))))
			Refused(t, ErrMismatch, c.says, f.Save(finished(rule, c.edit)))
			assert.Equal(t, before, string(Must(os.ReadFile(f.path))))
		})
	}
}

func TestSavingNeverLosesWork(t *testing.T) {
	f := fileWith(t, content(finished()))
	Refused(t, ErrMismatch, "already holds 100 channels, and this result only 0", f.Save(study()))

	two := finished()
	two.Cases = append(two.Cases, finished(func(c *Case) { c.Settings["seed"] = "8" }).Cases...)
	require.NoError(t, f.Save(two))
	Refused(t, ErrMismatch, "make 2 cases, not 1", f.Save(finished()))
}

func TestADamagedFileIsRefusedAndKept(t *testing.T) {
	sound := content(finished())
	replaced := func(old, text string) string {
		require.Contains(t, sound, old)
		return strings.Replace(sound, old, text, 1)
	}
	cases := map[string]struct{ text, says string }{
		"plain text":             {text: "my thesis", says: "not a result file"},
		"other JSON":             {text: `{"version": 2}`, says: "not a result file"},
		"half a file":            {text: sound[:len(sound)/2], says: "truncated"},
		"a later version":        {text: replaced(`"version": 2`, `"version": 3`), says: "format version 3"},
		"a level that differs":   {text: replaced("  10\n", "  null\n"), says: "points have snr"},
		"a level that is absent": {text: replaced(",\n  10\n", "\n"), says: "points has length 4, want 2"},
		"a word for a number":    {text: replaced(`"channels": "100"`, `"channels": "many"`), says: "want a number"},
		"a shard out of range":   {text: replaced(`"shard": 0`, `"shard": 1`), says: "the shard is 1"},
		"a sum too large":        {text: replaced(`"sum": "`, `"sum": "99`), says: "contradict"},
		"more errors than bits":  {text: replaced(`"bits_per_channel": 50`, `"bits_per_channel": 5`), says: "contradict"},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			f := fileWith(t, c.text)
			Refused(t, ErrFormat, c.says, Err(f.Resume(study())))
			Refused(t, ErrFormat, c.says, f.Save(finished()))
			assert.Equal(t, c.text, string(Must(os.ReadFile(f.path))))
		})
	}
}

func TestMergedShardsEqualOneRun(t *testing.T) {
	cases := map[string]func(*Case){
		"no rule":                    unchanged,
		"a shard without a trial":    func(c *Case) { c.Trials = 2 },
		"a floor that skips none":    stopAt(Stop{Floor: 0.01}),
		"a floor that skips a level": stopAt(Stop{Floor: 0.3}),
	}
	for name, edit := range cases {
		t.Run(name, func(t *testing.T) {
			got := Must(Merge([]*Result{finished(edit, asShard(2, 3)), finished(edit, asShard(0, 3)), finished(edit, asShard(1, 3))})).Cases[0]
			want := finished(edit).Cases[0]
			require.Equal(t, want.States(), got.States())
			for point, state := range want.States() {
				if state == Ended {
					assert.Equal(t, want.Points[point].Trials, got.Points[point].Trials)
					assert.Equal(t, want.Summary(want.Points[point].Tally, 50), got.Summary(got.Points[point].Tally, 50))
				}
			}
		})
	}
}

func TestMergeNamesTheShardAtFault(t *testing.T) {
	first := finished(asShard(0, 2))
	otherSeed := func(c *Case) { c.Settings["seed"] = "8" }
	amended := func(c *Case) { c.Curves[0].Amended, c.Curves[0].Amendment = true, "x is y" }
	cases := map[string]struct {
		rest []*Result
		says string
	}{
		"missing":       {says: "shard 1/2 is missing"},
		"repeated":      {rest: []*Result{first}, says: "shard 0/2 repeats"},
		"another study": {rest: []*Result{finished(asShard(1, 2), otherSeed)}, says: "shard 1/2 is from another study"},
		"another split": {rest: []*Result{finished(asShard(1, 3))}, says: "shard 1/3 is from another split"},
		"unfinished":    {rest: []*Result{study(asShard(1, 2))}, says: "shard 1/2 is unfinished"},
		"amended":       {rest: []*Result{finished(asShard(1, 2), amended)}, says: "shard 1/2 does not go with the shards before it"},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			Refused(t, ErrMismatch, c.says, Err(Merge(append([]*Result{first}, c.rest...))))
		})
	}
}
