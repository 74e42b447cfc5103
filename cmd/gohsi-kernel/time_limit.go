package main

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A timeLimit is a flag that takes a duration as Go or as sbatch writes it.
type timeLimit time.Duration

func (*timeLimit) Type() string { return "duration" }

func (t *timeLimit) String() string {
	if *t == 0 {
		return ""
	}
	return time.Duration(*t).String()
}

var slurmTime = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,6}(?::\d{1,6}){0,2})$`)

func (t *timeLimit) Set(text string) error {
	match := slurmTime.FindStringSubmatch(text)
	if match == nil {
		limit, err := time.ParseDuration(text)
		if err != nil || limit < 0 {
			return errors.New("write it as 90m, 2h, minutes, hours:minutes:seconds or days-hours")
		}
		*t = timeLimit(limit)
		return nil
	}
	// Without days, one or two numbers start at minutes.
	parts, units := strings.Split(match[2], ":"), []time.Duration{time.Hour, time.Minute, time.Second}
	if match[1] == "" && len(parts) < 3 {
		units = units[1:]
	}
	days, _ := strconv.Atoi(match[1]) // 0 if there are none
	limit := time.Duration(days) * 24 * time.Hour
	for i, part := range parts {
		count, _ := strconv.Atoi(part)
		limit += time.Duration(count) * units[i]
	}
	*t = timeLimit(limit)
	return nil
}
