// This file turns the settings into the configurations of the service, its jobs and its handler.

package main

import (
	"cmp"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/fracdens/fracdens/api"
	"github.com/fracdens/fracdens/service"
)

// service also tells the garbage collector how much memory there is.
func (s settings) service() service.Config {
	return service.Config{
		Workers: s.Workers,
		Limits: service.Limits{
			Requests:          s.MaxRequests,
			MemoryBytes:       s.divideMemory(),
			UploadBytes:       s.MaxUploadBytes,
			Subjects:          s.MaxSubjects,
			Steps:             s.MaxSteps,
			Groups:            s.MaxGroups,
			Covariates:        s.MaxCovariates,
			ReturnedPoints:    s.MaxReturnedPoints,
			DirectPoints:      s.MaxDirectPoints,
			JobPoints:         s.MaxJobPoints,
			ForecastNumbers:   s.MaxForecastNumbers,
			GridPoints:        s.MaxGridPoints,
			Methods:           s.MaxMethods,
			Bins:              s.MaxBins,
			Scenarios:         s.MaxScenarios,
			FormulaLength:     s.MaxFormulaLength,
			FormulaDepth:      s.MaxFormulaDepth,
			FormulaParameters: s.MaxFormulaParameters,
		},
	}
}

const (
	// assumedMemory stands in where the system does not tell.
	assumedMemory = 8 << 30
	minHeapLimit  = 128 << 20
)

// divideMemory returns what work may claim: half of the memory, or 5/8 of a GOMEMLIMIT. The heap is limited to 7/5 of
// that, for garbage not yet collected and for NATS. The rest is for the program itself, and for bursts that outrun the
// collector.
func (s settings) divideMemory() (budget int64) {
	available := int64(assumedMemory)
	limit, err := memlimit.ApplyFallback(memlimit.FromCgroup, memlimit.FromSystem)()
	if err == nil && limit > 0 {
		available = int64(min(limit, math.MaxInt64))
	}
	givenLimit := debug.SetMemoryLimit(-1) // This only reads it. GOMEMLIMIT may have set it.
	heapLimit := min(available/5*4, givenLimit)
	budget = cmp.Or(s.MaxMemoryBytes, heapLimit/8*5)
	debug.SetMemoryLimit(min(givenLimit, max(budget/5*7, minHeapLimit)))
	return budget
}

func (s settings) api(onLoopback bool) api.Config {
	return api.Config{
		Token:          s.Token,
		AllowedOrigins: s.AllowedOrigins,
		AllowedHosts:   s.browserHosts(onLoopback),
		RateLimit:      s.RateLimit,
		TrustedProxies: s.TrustedProxies,
		ClientTimeout:  s.ClientTimeout,
	}
}

// browserHosts returns no list, and so no check, unless one is given or loopback is all that guards the service.
// Whatever name it was told to listen on is its own.
func (s settings) browserHosts(onLoopback bool) []string {
	reliesOnLoopback := onLoopback && s.Token == ""
	if len(s.AllowedHosts) == 0 && !reliesOnLoopback {
		return nil
	}
	ownName, _, _ := net.SplitHostPort(s.Addr) // The settings were checked.
	return slices.Concat(s.AllowedHosts, []string{cmp.Or(ownName, "localhost")})
}

func (s settings) jobs() (*service.Jobs, error) {
	if s.DataDir == "" && s.NATSURL == "" {
		state, err := stateFolder()
		if err != nil {
			return nil, fmt.Errorf("set FRACDENS_DATA_DIR, since there is no state folder: %w", err)
		}
		s.DataDir = filepath.Join(state, "fracdens")
	}
	return &service.Jobs{
		NATSURL:         s.NATSURL,
		DataDir:         s.DataDir,
		NATSCredentials: s.NATSCredentials,
		NATSCA:          s.NATSCA,
		NATSCert:        s.NATSCert,
		NATSKey:         s.NATSKey,
		NATSReplicas:    s.NATSReplicas,
		Window:          s.JobWindow,
		Retention:       s.JobRetention,
		Lease:           s.JobLease,
		StoreBytes:      s.MaxStoreBytes,
	}, nil
}

func stateFolder() (string, error) {
	switch state := os.Getenv("XDG_STATE_HOME"); {
	case state != "":
		return state, nil
	case runtime.GOOS == "windows":
		return os.UserCacheDir() // The local, not the roaming, application data
	case runtime.GOOS == "darwin":
		return os.UserConfigDir()
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state"), err
}
