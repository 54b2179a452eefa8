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
//
// Each job goes into two queues. The workers take jobs from one, and finish them in any order. The
// other keeps the capture's order, and its length bounds the memory.
func (r *receiver) receiveAll(ctx context.Context, recorded *capture.Capture, blocks framing.Blocks, workers int, take func(block int, result received) error) error {
	group, ctx := errgroup.WithContext(ctx)
	toWorkers := make(chan job)
	inOrder := make(chan job, 2*workers)

	group.Go(func() error {
		defer close(toWorkers)
		defer close(inOrder)
		return r.queueBlocks(ctx, recorded, blocks, inOrder, toWorkers)
	})
	for range workers {
		group.Go(func() error { return r.work(ctx, toWorkers) })
	}
	group.Go(func() error { return collect(ctx, inOrder, take) })
	return group.Wait()
}

// queueBlocks reads the blocks, and puts a job for each into all the queues.
func (r *receiver) queueBlocks(ctx context.Context, recorded *capture.Capture, blocks framing.Blocks, queues ...chan<- job) error {
	block := 0
	end := blocks.First + blocks.Count*r.rows()
	return recorded.Runs(ctx, blocks.First, end, r.rows(), func(rows []float64) error {
		j := job{block: block, rows: rows, result: make(chan received, 1)}
		block++
		for _, queue := range queues {
			select {
			case queue <- j:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
}

// work receives the block of each job, until the queue is closed.
func (r *receiver) work(ctx context.Context, jobs <-chan job) error {
	for j := range jobs {
		result, err := r.receive(ctx, j.block, j.rows)
		if err != nil {
			return fmt.Errorf("block %d: %w", j.block, err)
		}
		j.result <- result
	}
	return nil
}

// collect waits for the result of each job in turn, and gives it to take.
func collect(ctx context.Context, jobs <-chan job, take func(block int, result received) error) error {
	for j := range jobs {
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
}
