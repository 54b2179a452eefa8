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

// These limits on a case only keep out absurd values.
const (
	maxSNRs      = 1000
	maxReceivers = 100
	maxBlocks    = 1000
	maxUserPower = 1e30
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
		l.checkBasics,
		l.checkDisturbances,
		l.preparePowers,
		l.prepareWaveform,
		l.prepareNoise,
		l.prepareScale,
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
func (l *Link) Memory() int64 {
	const bytesInValue = 8
	return bytesInValue * int64(l.memory)
}

// checkBasics checks the settings that depend on neither the waveform nor the receivers.
func (l *Link) checkBasics() error {
	switch {
	case l.Metric < BER || l.Metric > LLRRate:
		return check.Value("Metric is %d, want one of the constants", l.Metric)
	case l.Knowledge < Perfect || l.Knowledge > Tracked:
		return check.Value("Knowledge is %d, want one of the constants", l.Knowledge)
	case l.Metric == EstimationMSE && l.Knowledge == Perfect:
		return check.Value("%s is perfect, which has no estimation error to measure", check.Name("Knowledge"))
	}
	if err := l.Board.Validate(); err != nil {
		return check.Text("%s%w", check.ForGo("the Board: "), err)
	}
	if err := check.First(check.Size(l.Antennas, l.Users), check.Constellation(l.Constellation.Bits())); err != nil {
		return err
	}
	if l.Knowledge.moves() {
		if err := check.Within("Lambda", l.Lambda, 0, 1); err != nil {
			return err
		}
	}
	if l.Knowledge == Tracked {
		return check.Count("Blocks", l.Blocks, maxBlocks)
	}
	return nil
}

// preparePowers takes a copy of the users' powers, and checks them.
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
			return err
		}
	}
	return check.Length("UserPowers", len(l.UserPowers), l.Users)
}

func (l *Link) prepareWaveform() (err error) {
	l.waveform = newWaveform(&l.Config)
	l.outline, err = l.waveform.prepare()
	return err
}

// prepareNoise finds the noise variance of each SNR.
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
	return nil
}

// prepareScale finds the mean power of the channels. It refuses a signal so far above the noise that
// the receivers' arithmetic could overflow.
func (l *Link) prepareScale() error {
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
