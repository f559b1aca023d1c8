// Package hashproc is the inside of a hashing process, and the way to talk to one.
// Any program that imports it turns into such a process when started with Argument.
//
// Keep its imports few: the fewer they are, the sooner Go runs its init.
package hashproc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"runtime"
	"slices"

	"golang.org/x/crypto/argon2"
)

const keyLength = 32

// Job is one Argon2id hash.
type Job struct {
	Password, Salt    []byte
	MemoryKiB, Passes uint32
	Lanes             uint8
}

// header precedes a job's password and salt. The answer is the salt, and then the key.
type header struct {
	MemoryKiB, Passes                 uint32
	Lanes                             uint8
	Cores, PasswordLength, SaltLength int64
}

// Run hashes in this process.
func (j Job) Run() (key []byte) {
	return argon2.IDKey(j.Password, j.Salt, j.Passes, j.MemoryKiB, j.Lanes, keyLength)
}

// RunIn hashes in the process that has this standard input and output.
func (j Job) RunIn(input io.Writer, output io.Reader) (key []byte, err error) {
	head, err := binary.Append(nil, binary.BigEndian, header{
		MemoryKiB: j.MemoryKiB, Passes: j.Passes, Lanes: j.Lanes, Cores: int64(min(int(j.Lanes), runtime.GOMAXPROCS(0))),
		PasswordLength: int64(len(j.Password)), SaltLength: int64(len(j.Salt)),
	})
	if err != nil {
		return nil, err
	}
	if _, err := input.Write(slices.Concat(head, j.Password, j.Salt)); err != nil {
		return nil, err
	}
	answer := make([]byte, len(j.Salt)+keyLength)
	if _, err := io.ReadFull(output, answer); err != nil {
		return nil, err
	}
	// Stray output that passed for a key would lock a user out.
	key, answered := bytes.CutPrefix(answer, j.Salt)
	if !answered {
		return nil, errors.New("its output is not the job's answer")
	}
	return key, nil
}

func readJob(input io.Reader) (job Job, cores int, err error) {
	var h header
	if err := binary.Read(input, binary.BigEndian, &h); err != nil {
		return Job{}, 0, err
	}
	body := make([]byte, h.PasswordLength+h.SaltLength)
	_, err = io.ReadFull(input, body)
	job = Job{Password: body[:h.PasswordLength], Salt: body[h.PasswordLength:], MemoryKiB: h.MemoryKiB, Passes: h.Passes, Lanes: h.Lanes}
	return job, int(h.Cores), err
}
