package estimate

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// schedule gives the front end of each slot, for a channel of the given size.
type schedule func(antennas, slots int) ([]*signs.Front, error)

// adcsAlone is the schedule of a receiver with no comparators.
func adcsAlone(antennas, slots int) ([]*signs.Front, error) {
	net, err := comparator.New(antennas, nil)
	if err != nil {
		return nil, err
	}
	return sameNetwork(net)(antennas, slots)
}

// sameNetwork returns the schedule that has net in every slot.
func sameNetwork(net *comparator.Network) schedule {
	return func(antennas, slots int) ([]*signs.Front, error) {
		if err := check.Network(net.Antennas(), antennas); err != nil {
			return nil, err
		}
		front := signs.Front(*net)
		return slices.Repeat([]*signs.Front{&front}, slots), nil
	}
}

// networkPerSlot returns the schedule that has nets[t] in slot t.
func networkPerSlot(nets []*comparator.Network) schedule {
	return func(antennas, slots int) ([]*signs.Front, error) {
		if len(nets) != slots {
			return nil, check.Shape("nets has %d networks, want one for each of the pilots' %d slots", len(nets), slots)
		}
		fronts := make([]*signs.Front, slots)
		for t, net := range nets {
			if err := check.Network(net.Antennas(), antennas); err != nil {
				return nil, fmt.Errorf("nets[%d]: %w", t, err)
			}
			fronts[t] = new(signs.Front(*net))
		}
		return fronts, nil
	}
}
