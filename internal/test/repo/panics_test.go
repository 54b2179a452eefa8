package repo

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/power"
	"github.com/onebit-mimo/onebit/rate"
	"github.com/onebit-mimo/onebit/sim"
)

var functions = []any{
	channel.New, channel.IID, channel.UserPowers, channel.NewCovariance, channel.NewLink, channel.NoiseVar, channel.SNRFromEbN0,
	channel.BPSK, channel.QPSK, channel.QAM16, channel.QAM64, channel.QAM256, channel.ColouredNoise, channel.GaussMarkov, channel.Jakes, channel.Outdated,
	chanfile.Read, chanfile.Decode, chanfile.WithAxes, chanfile.WithVariable, chanfile.List, chanfile.WithUsers, chanfile.WithGroups, chanfile.WithUnitPower,
	ldpc.New, ldpc.WithIterations, ldpc.WithInterleaver,
	ofdm.TapsOf, ofdm.Central, ofdm.CentralWithout, ofdm.Uniform, ofdm.NewProfile, ofdm.RandomPilots, chanfile.WithWideband, chanfile.WithCentredTones, chanfile.WithDelays,
	bussgang.New, bussgang.NewQuantizer, bussgang.TwoBit, bussgang.ThreeBit, bussgang.Uniform, power.Cost, power.DefaultParts,
	comparator.WithContext, comparator.WithConstellation, comparator.WithPasses, comparator.WithStart, comparator.WithDisjoint, comparator.WithAllowed, comparator.WithImpairment, comparator.WithProgress,
	comparator.New, comparator.Full, comparator.Random, comparator.Greedy, comparator.GreedyFixed, comparator.SequentialSINR, comparator.Neighbours, comparator.Parse, comparator.NewBoard,
	detect.WithRounds, detect.NewLMMSE, detect.NewLinear, detect.NewUnquantized, detect.NewEP, detect.NewMAP, detect.NewGAMP,
	detect.NewList, detect.WithCloseCalls, detect.WithSearch, detect.NewJoint, detect.WithPilotNetwork, detect.WithContext,
	detect.WithDrift, detect.WithUnknownBoard, detect.WithInterferers, detect.NewDiagnosis, detect.ExamineBoard,
	estimate.DFT, estimate.ZadoffChu, estimate.Decompose, estimate.Kappa, estimate.NewLMMSE, estimate.NewSwitchedLMMSE, estimate.NewUnquantized, estimate.NewLeastSquares,
	estimate.NewEP, estimate.NewSwitchedEP, estimate.NewMultiBit, estimate.NewTracker,
	comparator.GreedyOFDM, detect.NewOFDMLMMSE, detect.NewOFDMUnquantized, detect.NewOFDMEP, detect.NewOFDMJoint, estimate.NewOFDMLinear, estimate.NewOFDMEP, estimate.NewOFDMUnquantized,
	capture.Open, capture.New, capture.WithVariable, capture.WithColumns,
	receiver.New, receiver.WithSNR, receiver.WithUserPowers, receiver.WithCarrier, receiver.WithPhaseNoise, receiver.WithAgeing, receiver.WithInterferers,
	receiver.WithDefects, receiver.WithIdealLink, receiver.WithProfile, receiver.WithChannels, receiver.WithStart, receiver.WithPasses, receiver.WithWorkers,
	rate.Sum, rate.FromLLRs, rate.Analyze, rate.AnalyzeUnquantized, rate.MatchedFilter, rate.MatchedFilterEstimated,
	sim.WithWorkers, sim.WithMemory, sim.WithShard, sim.WithFile, sim.WithProgress, sim.Run, sim.Check, sim.Load, sim.Merge,
}

// awkward returns arguments for a 2x2 channel, good and bad.
func awkward() []any {
	h, prior := Must(channel.Rayleigh{}.Draw(Rand(1), 2, 2)), Must(channel.IID(2, 2))
	study := sim.Study{Antennas: 2, Users: 2, SNR: []float64{0}, Channels: 2, Vectors: 2, Receivers: []sim.Receiver{{Name: "a"}}}
	ones := slices.Repeat([]float64{1}, 12)
	return []any{
		2, 2, 2, 4, -1, math.MaxInt, int64(-1), int64(9), 0.5, 0.5, 1.0, -1.0, 1e300, 1e90, 5e-324, math.NaN(), math.Inf(1), "file",
		ones[:4], ones[:4], ones[:8], ones, []float64{math.NaN(), 0, 1, 1}, []float64{1e100, -1e100, 0, 1}, make([]byte, 2), make([]byte, 4), make([]complex128, 2), make([]complex128, 4),
		h, Must(channel.New(mat.NewCDense(2, 2, []complex128{1e100, 1e-300, 0, -1e100i}))), prior, channel.QPSK(), Must(comparator.New(2, nil)), bussgang.TwoBit(),
		Must(channel.NewLink(h, 0)), channel.Link{H: h, SignalVar: 1e100, NoiseVar: 1e-300}, channel.Link{H: h, SignalVar: 5e-324, NoiseVar: 1e308, Uncertainty: prior},
		channel.Link{H: h, SignalVar: 1, NoiseVar: 1, Uncertainty: &channel.Covariance{}},
		channel.Link{H: h, SignalVar: 1, NoiseVar: 1e-9, Interference: h}, h.Complex(), h.Real(), Covariance(Rand(1), 8, 2, 1), Covariance(Rand(1), 4, 4, 1), Must(comparator.Full(2)).Pairs(),
		ofdm.Link{Taps: []*channel.Matrix{h}, Tones: 1, SignalVar: 1, NoiseVar: 1e-80}, ofdm.Link{Taps: []*channel.Matrix{h, h}, Tones: 2, Used: []int{1}, SignalVar: 1e-300, NoiseVar: 1, Uncertainty: prior},
		ofdm.Pilots{Tones: 1, Users: 2, X: []complex128{1, 0}}, ofdm.Profile{1}, ofdm.Profile{1e100}, ofdm.TDLB,
		rand.NewPCG(1, 1), context.Background(), new(bytes.Buffer), bytes.NewReader([]byte("PK")), study, power.Design(9), detect.Kind(-1), chanfile.Axis(9),
		comparator.Impairment{InputVar: 1e308, FlipRate: 0.4999}, comparator.Impairment{InputVar: 5e-324}, comparator.Defects{Offset: 1000, Noise: 1, FlipRate: 0.4, Stuck: 3},
		Must(Must(comparator.New(2, nil)).Assuming(comparator.Impairment{InputVar: 1e308, FlipRate: 5e-324})),
		channel.Drift{Carrier: 3, PhaseNoise: 3, Ageing: 1}, channel.Drift{Carrier: 5e-324, Ageing: 5e-324}, channel.Scene{H: h, Scattering: prior},
		channel.Rayleigh{}, channel.Rician{K: 1e308}, channel.Kronecker{Antenna: 1}, channel.PathLoss{Radius: 1, Exponent: 10}, rate.Stream{},
		receiver.Frame{Users: 2, Vectors: 1, Pilots: []complex128{1, 1, 1, -1}}, receiver.Frame{Users: 2, Vectors: 1, Tones: 2},
		receiver.Frame{Users: 1, Vectors: 1, Pilots: []complex128{1, 1i}, Tones: 2}, receiver.Frame{Users: -1, Vectors: math.MaxInt, Tones: -1, Used: []int{}},
		receiver.Turbo{Code: Must(ldpc.New(1, 4)), Users: 1, Constellation: channel.QPSK(), Passes: 1}, func(receiver.Block) error { return nil },
		sim.Random{}, sim.Greedy{}, sim.SequentialSINR{}, sim.Full{}, sim.Fixed{}, sim.LinearDetector{}, sim.EPDetector{}, sim.MAPDetector{}, sim.ListDetector{}, sim.JointDetector{},
		sim.LMMSEEstimator{}, sim.EPEstimator{}, sim.LeastSquaresEstimator{}, sim.Metric(9), sim.Knowledge(-1),
	}
}

// prober calls functions with awkward arguments, and then methods on what they return.
type prober struct {
	t    *testing.T
	rng  *rand.Rand
	pool []reflect.Value
	kept map[reflect.Type]int
}

func (p *prober) argument(want reflect.Type) reflect.Value {
	var fitting []reflect.Value
	for _, v := range p.pool {
		if v.Type().AssignableTo(want) {
			fitting = append(fitting, v)
		}
	}
	if len(fitting) == 0 && want.Kind() == reflect.Slice {
		list := reflect.MakeSlice(want, 0, 2)
		for range p.rng.IntN(3) {
			list = reflect.Append(list, p.argument(want.Elem()))
		}
		return list
	}
	if len(fitting) == 0 {
		return reflect.Zero(want)
	}
	v := fitting[p.rng.IntN(len(fitting))]
	switch p.rng.IntN(16) {
	case 0:
		return reflect.Zero(want)
	case 1:
		return reflect.Zero(v.Type())
	case 2:
		// The zero values of other people's sources and streams are their own affair.
		if v.Kind() == reflect.Pointer && strings.Contains(v.Type().Elem().PkgPath(), ".") {
			return reflect.New(v.Type().Elem())
		}
	}
	return v
}

func (p *prober) call(name string, f reflect.Value, times int) {
	for range times {
		args, call := make([]reflect.Value, f.Type().NumIn()), f.Call
		for i := range args {
			args[i] = p.argument(f.Type().In(i))
			if args[i].Kind() == reflect.Slice { // which the call may write to
				args[i] = reflect.AppendSlice(reflect.Zero(args[i].Type()), args[i])
			}
		}
		if f.Type().IsVariadic() {
			call = f.CallSlice
		}
		var results []reflect.Value
		require.NotPanics(p.t, func() { results = call(args) }, "%s%v", name, args)
		if err, _ := results[len(results)-1].Interface().(error); err != nil {
			continue
		}
		if results[0].Type() == reflect.TypeFor[error]() && len(args) > 0 && args[0].Kind() == reflect.Slice { // The slice is what the call has set.
			results = append(results, args[0])
		}
		for _, v := range results {
			require.NotContains(p.t, fmt.Sprint(v), "NaN", "%s%v", name, args)
			if v.Kind() != reflect.Interface && !v.IsZero() && p.kept[v.Type()] < 6 && strings.Contains(reflect.Indirect(v).Type().PkgPath(), module) {
				p.pool, p.kept[v.Type()] = append(p.pool, v), p.kept[v.Type()]+1
			}
		}
	}
}

func TestNothingPanicsOrGivesNaN(t *testing.T) {
	t.Chdir(t.TempDir())
	p := &prober{t: t, rng: Rand(1), kept: map[reflect.Type]int{}}
	for _, v := range awkward() {
		p.pool = append(p.pool, reflect.ValueOf(v))
	}
	for _, f := range functions {
		p.call(nameOf(f), reflect.ValueOf(f), 500*max(1, reflect.TypeOf(f).NumIn()-3))
	}
	for _, made := range []any{&detect.EP{}, &detect.List{}, &detect.Joint{}, &detect.OFDMJoint{}, &detect.MAP{}, &detect.GAMP{}, &estimate.Tracker{}, &estimate.LeastSquares{}, &sim.Result{}, &capture.Recording{}, &receiver.Receiver{}} {
		require.Positive(t, p.kept[reflect.TypeOf(made)], "no call made a %T", made)
	}
	for _, v := range slices.Clone(p.pool) {
		// The read-only views follow gonum, whose At panics on an index out of range.
		if _, isView := v.Interface().(mat.Matrix); isView || !strings.Contains(reflect.Indirect(v).Type().PkgPath(), module) {
			continue
		}
		receivers := []reflect.Value{v, reflect.Zero(v.Type())}
		if v.Kind() == reflect.Pointer {
			receivers = append(receivers, reflect.New(v.Type().Elem()))
		}
		for _, r := range receivers {
			for i := range r.NumMethod() {
				p.call(fmt.Sprint(r.Type(), ".", r.Type().Method(i).Name), r.Method(i), 1+40*r.Method(i).Type().NumIn())
			}
		}
	}
}

func nameOf(f any) string {
	name := runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name()
	return name[strings.LastIndex(name, "/")+1:]
}

func TestEveryFunctionIsProbed(t *testing.T) {
	var listed, exported []string
	for _, f := range functions {
		listed = append(listed, nameOf(f))
	}
	for _, dir := range strings.Fields("channel channel/chanfile channel/ldpc channel/ofdm bussgang power comparator detect detect/capture detect/receiver estimate rate sim") {
		for _, match := range regexp.MustCompile(`(?m)^func (\w+)`).FindAllStringSubmatch(goTool(t, "doc", "-all", "./"+dir), -1) {
			exported = append(exported, path.Base(dir)+"."+match[1])
		}
	}
	require.ElementsMatch(t, exported, listed)
}
