package main

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
	"github.com/onebit-mimo/onebit/examples/receive/internal/framing"
)

// job is one block on its way through a worker.
type job struct {
	block  int
	rows   []float64
	result chan received
}

// receiveAll receives the blocks on so many workers, and gives take each result in order. Only a few blocks
// for each worker are in memory at a time.
func (r *receiver) receiveAll(ctx context.Context, recorded *capture.Capture, blocks framing.Blocks, workers int, take func(block int, result received) error) error {
	group, ctx := errgroup.WithContext(ctx)
	toWorkers := make(chan job)
	inOrder := make(chan job, 2*workers)

	group.Go(func() error {
		defer close(toWorkers)
		defer close(inOrder)
		block := 0
		return recorded.Runs(ctx, blocks.First, blocks.First+blocks.Count*r.rows(), r.rows(), func(rows []float64) error {
			j := job{block: block, rows: rows, result: make(chan received, 1)}
			block++
			for _, queue := range []chan job{inOrder, toWorkers} {
				select {
				case queue <- j:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			return nil
		})
	})

	for range workers {
		group.Go(func() error {
			for j := range toWorkers {
				result, err := r.receive(ctx, j.block, j.rows)
				if err != nil {
					return fmt.Errorf("block %d: %w", j.block, err)
				}
				j.result <- result
			}
			return nil
		})
	}

	group.Go(func() error {
		for j := range inOrder {
			select {
			case result := <-j.result:
				if err := take(j.block, result); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return group.Wait()
}
