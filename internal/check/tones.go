package check

// MaxTones is the most tones in an OFDM symbol.
const MaxTones = 4096

// Tones requires a supported number of tones, and a list of used tones that are in range and
// distinct. A nil list stands for all the tones.
func Tones(tones int, used []int) error {
	if err := Count("Tones", tones, MaxTones); err != nil {
		return err
	}
	if used != nil && len(used) == 0 {
		return Shape("%s is empty, want at least one tone%s", Name("Used"), ForGo(", or nil for all"))
	}
	var seen [MaxTones]bool
	for i, k := range used {
		if k < 0 || k >= tones || seen[k] {
			return Value("%s[%d] is %d, want a tone from 0 to %d, and each once", Name("Used"), i, k, tones-1)
		}
		seen[k] = true
	}
	return nil
}

// Response requires a frequency response of at most 512 MiB. The caller must check each extent
// against its own limit too, as the product could otherwise wrap round.
func Response(tones, antennas, users int) error {
	const maxEntries = 1 << 25
	return Limit("tones · antennas · users", tones*antennas*users, maxEntries)
}

// Proper requires a constellation with equal power in I and Q, given its bits a symbol. Only
// BPSK fails.
func Proper(bits int) error {
	if bits == 1 {
		return Value("the constellation is BPSK, whose OFDM samples are not stationary; want QPSK or QAM")
	}
	return nil
}
