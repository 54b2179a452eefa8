package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/detect"
)

// warnings returns what the user should know before trusting the bits.
func (s *summary) warnings() (warnings []string) {
	if s.misfits != nil {
		text := fmt.Sprintf("%d of %s do not fit, and their bits may be wrong whatever their LLRs say: %s", len(s.misfits), counted(s.blocks, "block"), spans(s.misfits))
		if 2*len(s.misfits) > s.blocks {
			text += ". Nor can the carriers and the verdicts on the board be trusted. " + s.detector.advice()
		}
		warnings = append(warnings, text)
	}

	for user, blocks := range s.undecoded {
		if blocks != nil && s.decoded() > 0 {
			warnings = append(warnings, fmt.Sprintf("user %d is not decoded in these blocks: %s", user, spans(blocks)))
		}
	}
	if s.decoded() == 0 {
		warnings = append(warnings, "no codeword was decoded; check -code-rate, -constellation and -interleaver, and that the transmitters do not scramble")
	}

	const (
		unrelated = 0.3 // a BER near the 0.5 of bits that have nothing to do with those sent
		working   = 0.1 // a BER well under that
	)
	if s.measuredBER() > unrelated && s.predictedBER() < working && s.decoded() > 0 {
		warnings = append(warnings, "far more bits are wrong than their LLRs predict; check that -sent has the order of -bits, with its last axis fastest")
	}
	if weak := s.weakAntennas(); weak != nil {
		warnings = append(warnings, "these antennas receive under a tenth of the median one's power, from a deep fade or from being unplugged: "+spans(weak))
	}
	return warnings
}

// weakAntennas returns the antennas that receive under a tenth of the median antenna's power.
func (s *summary) weakAntennas() (antennas []int) {
	const faint = 0.1
	rising := slices.Sorted(slices.Values(s.antennaPowers))
	median := rising[len(rising)/2]
	for antenna, power := range s.antennaPowers {
		if power < faint*median {
			antennas = append(antennas, antenna)
		}
	}
	return antennas
}

// boardWarnings returns other explanations for verdicts that fall on much of the board.
func (c *config) boardWarnings(numbers map[detect.Verdict][]int, adcs, comparators int) (warnings []string) {
	outputs := adcs + comparators
	if len(numbers[detect.Miswired]) > outputs/4 {
		warnings = append(warnings, "so many miswired outputs suggest another cause: check -network and the order of the outputs, and that packed bits have the lowest first")
	}
	invertedADCs, _ := slices.BinarySearch(numbers[detect.Inverted], adcs)
	invertedComparators := len(numbers[detect.Inverted]) - invertedADCs
	if c.knownChannel() && invertedComparators > comparators/2 {
		warnings = append(warnings, "most comparators are taken for inverted; if it is the ADCs that are, which looks the same, then every symbol is negated")
	}
	return warnings
}

// counted returns a number with its noun, as in "1 block" and "2 blocks".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// spans lists rising numbers, as in "0, 3-7, 12".
func spans(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		run := 1
		for run < len(numbers) && numbers[run] == numbers[0]+run {
			run++
		}
		part := fmt.Sprint(numbers[0])
		if run > 1 {
			part += fmt.Sprint("-", numbers[run-1])
		}
		parts = append(parts, part)
		numbers = numbers[run:]
	}
	return strings.Join(parts, ", ")
}
