package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
)

// The options of -constellation and of -profile.
var (
	Constellations = []Option[*channel.Constellation]{
		{Name: "bpsk", Value: channel.BPSK()},
		{Name: "qpsk", Value: channel.QPSK()},
		{Name: "16qam", Value: channel.QAM16()},
		{Name: "64qam", Value: channel.QAM64()},
		{Name: "256qam", Value: channel.QAM256()},
	}
	Shapes = Named(ofdm.Exponential, ofdm.TDLA, ofdm.TDLB, ofdm.TDLC)
)

// DelaySpread reads a delay spread in ns, such as 300, 300ns or 0.3us.
func DelaySpread(text string) (float64, error) {
	ns, err := Nanoseconds(text)
	if ns < 0 {
		return 0, errors.New("want 0 ns or more")
	}
	return ns, err
}

// Profile returns the profile that -profile, -delay-spread, -tones and -spacing ask for, in their own units.
// Each must be valid by itself.
func Profile(shape ofdm.Shape, ns float64, tones int, kHz float64) (ofdm.Profile, error) {
	profile, err := ofdm.NewProfile(shape, ns*1e-9, tones, kHz*1e3)
	if err != nil {
		return nil, fmt.Errorf("%v at a -delay-spread of %.6g ns outlasts a symbol, which is %.3g ns at a -spacing of %.6g kHz; "+
			"the flags take ns and kHz, as in -delay-spread 300 -spacing 30", shape, ns, 1e6/kHz, kHz)
	}
	return profile, nil
}

// ReadNetwork reads the file of -network.
func ReadNetwork(path string) (*comparator.Network, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	net, err := comparator.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return net, nil
}
