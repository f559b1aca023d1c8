// Barehash prints how many Argon2id hashes a second it manages, and their median time in
// milliseconds. It is a process of its own because each hash sets off the garbage
// collector, which the benchmark's growing heap would make ever slower.
package main

import (
	"flag"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/crypto/argon2"
)

func main() {
	parallel := flag.Int("parallel", 1, "hashes at once")
	span := flag.Duration("for", time.Second, "how long to measure")
	flag.Parse()

	hashFor(*parallel, *span/5) // warms up
	started := time.Now()
	times := hashFor(*parallel, *span)
	rate := float64(len(times)) / time.Since(started).Seconds()
	slices.Sort(times)
	fmt.Println(rate, times[len(times)/2].Seconds()*1000)
}

func hashFor(parallel int, span time.Duration) []time.Duration {
	times, end := make([][]time.Duration, parallel), time.Now().Add(span)
	var running sync.WaitGroup
	for i := range parallel {
		running.Go(func() {
			for started := time.Now(); started.Before(end); started = time.Now() {
				argon2.IDKey([]byte("a password of usual length"), make([]byte, 16), 2, 19456, 1, 32)
				times[i] = append(times[i], time.Since(started))
			}
		})
	}
	running.Wait()
	return slices.Concat(times...)
}
