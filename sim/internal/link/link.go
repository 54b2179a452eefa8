package link

import (
	"context"
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

const (
	maxSNRs, maxReceivers = 1000, 100
	maxBlocks             = 1000
	maxUserPower          = 1e30
)

// Link is a valid case with its defaults filled in, ready for trials. It does not change,
// and all workers share it.
type Link struct {
	Config
	waveform  waveform
	outline   outline
	noiseVars []float64 // by SNR
	code      *ldpc.Code
	memory    int // the most values that a worker holds at once
}

// New validates a case, and prepares what all its trials share.
func New(config Config) (*Link, error) {
	l := &Link{Config: config}
	l.SNR = slices.Clone(l.SNR)
	l.PerUser = l.PerUser && l.Metric.CountsErrors()
	if l.Constellation == nil || !l.Metric.sendsData() {
		l.Constellation = channel.QPSK()
	}
	for _, step := range []func() error{
		l.checkKinds,
		l.checkDisturbances,
		l.preparePowers,
		l.prepareWaveform,
		l.prepareNoise,
		l.prepareData,
		l.prepareReceivers,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// NewWorker returns the function that runs trials on one goroutine. Its samples are by
// receiver, and then by SNR.
func (l *Link) NewWorker() func(ctx context.Context, number int, wanted []bool) ([]stats.Sample, error) {
	w := &worker{Link: l}
	return w.run
}

// Memory returns about how many bytes a worker takes at most, in the library's own parts.
func (l *Link) Memory() int64 { return 8 * int64(l.memory) }

// checkKinds checks the settings that stand by themselves.
func (l *Link) checkKinds() error {
	switch {
	case l.Metric < BER || l.Metric > LLRRate:
		return check.Value("Metric is %d, want one of the constants", l.Metric)
	case l.Knowledge < Perfect || l.Knowledge > Tracked:
		return check.Value("Knowledge is %d, want one of the constants", l.Knowledge)
	case l.Metric == EstimationMSE && l.Knowledge == Perfect:
		return check.Blame("Knowledge", check.Value("Knowledge is perfect, which has no estimation error to measure"))
	}
	if err := l.Board.Validate(); err != nil {
		return check.Blame("Board", fmt.Errorf("the Board: %w", err))
	}
	err := check.First(check.Size(l.Antennas, l.Users), check.Constellation(l.Constellation.Bits()))
	if err == nil && l.Knowledge.moves() {
		err = check.Blame("Lambda", check.Within("Lambda", l.Lambda, 0, 1))
	}
	if err == nil && l.Knowledge == Tracked {
		err = check.Blame("Blocks", check.Count("Blocks", l.Blocks, maxBlocks))
	}
	return err
}

func (l *Link) preparePowers() error {
	if l.UserPowers == nil {
		return nil
	}
	l.UserPowers = slices.Clone(l.UserPowers)
	if l.FirstUsers && len(l.UserPowers) > l.Users {
		l.UserPowers = l.UserPowers[:l.Users]
	}
	for user, power := range l.UserPowers {
		if err := check.Within(fmt.Sprintf("UserPowers[%d]", user), power, 0, maxUserPower); err != nil {
			return check.Blame("UserPowers", err)
		}
	}
	return check.Blame("UserPowers", check.Length("UserPowers", len(l.UserPowers), l.Users))
}

func (l *Link) prepareWaveform() (err error) {
	l.waveform = newWaveform(&l.Config)
	l.outline, err = l.waveform.prepare()
	return err
}

// prepareNoise finds the noise of each SNR, and checks that it is within reach of the signal.
func (l *Link) prepareNoise() error {
	if err := check.Count("the number of SNRs", len(l.SNR), maxSNRs); err != nil {
		return err
	}
	for i, snr := range l.SNR {
		noiseVar, err := channel.NoiseVar(snr)
		if err != nil {
			return err
		}
		if slices.Contains(l.SNR[:i], snr) {
			return check.Value("the SNR %v is given twice", snr)
		}
		l.noiseVars = append(l.noiseVars, noiseVar)
	}
	powers := l.waveform.scale()
	l.channelPower = powers.mean
	received := powers.strongest * float64(2*l.Antennas*l.Users) // over the real samples
	if l.Knowledge.UsesPilots() {
		received *= max(1, powers.pilots*float64(l.outline.size.Pilots.Slots))
	}
	if l.UserPowers != nil {
		received *= slices.Max(l.UserPowers)
	}
	if received/slices.Min(l.noiseVars) > check.MaxMagnitude {
		return check.Blame("Normalize", check.Value("at an SNR of %v dB, the strongest signal is over 1000 dB above the noise", slices.Max(l.SNR)))
	}
	return nil
}
