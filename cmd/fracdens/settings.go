// This file declares the settings, reads them from the environment, and checks them.

package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"reflect"
	"strings"
	"time"

	"github.com/kelseyhightower/envconfig"

	"github.com/fracdens/fracdens/service"
)

// settings spell their variables out: with a prefix, envconfig would also read a bare TOKEN or ADDR.
// A number must be above 0, unless its tag zero says what 0 means.
type settings struct {
	Addr            string        `envconfig:"FRACDENS_ADDR" desc:"where to listen"`
	DataDir         string        `envconfig:"FRACDENS_DATA_DIR" desc:"where embedded NATS keeps jobs" zero:"the user's state folder"`
	Workers         int           `envconfig:"FRACDENS_WORKERS" desc:"cores that compute at a time" zero:"all"`
	LogLevel        slog.Level    `envconfig:"FRACDENS_LOG_LEVEL" desc:"debug, info, warn or error" zero:"info"`
	ClientTimeout   time.Duration `envconfig:"FRACDENS_CLIENT_TIMEOUT" desc:"how long a client may stall"`
	ShutdownDelay   time.Duration `envconfig:"FRACDENS_SHUTDOWN_DELAY" desc:"how long to go on listening once not ready" zero:"0s"`
	ShutdownTimeout time.Duration `envconfig:"FRACDENS_SHUTDOWN_TIMEOUT" desc:"how long direct requests then have to finish"`

	Token          string   `envconfig:"FRACDENS_TOKEN" desc:"bearer token for everything under /v1" zero:"none"`
	AllowedOrigins []string `envconfig:"FRACDENS_ALLOWED_ORIGINS" desc:"other sites whose pages may call, with commas between" zero:"none"`
	AllowedHosts   []string `envconfig:"FRACDENS_ALLOWED_HOSTS" desc:"other names at which a browser may call, with commas between" zero:"none on loopback with no token, else any"`
	RateLimit      int      `envconfig:"FRACDENS_RATE_LIMIT" desc:"requests a minute for each client" zero:"no limit"`
	TrustedProxies int      `envconfig:"FRACDENS_TRUSTED_PROXIES" desc:"proxies in front that add to X-Forwarded-For" zero:"none"`

	NATSURL         string        `envconfig:"FRACDENS_NATS_URL" desc:"servers of an outside NATS, with commas between" zero:"embedded"`
	NATSCredentials string        `envconfig:"FRACDENS_NATS_CREDENTIALS" desc:"its .creds file" zero:"none"`
	NATSCA          string        `envconfig:"FRACDENS_NATS_CA" desc:"file of the authority that signed its certificate" zero:"the system's"`
	NATSCert        string        `envconfig:"FRACDENS_NATS_CERT" desc:"file of a client certificate" zero:"none"`
	NATSKey         string        `envconfig:"FRACDENS_NATS_KEY" desc:"file of that certificate's key" zero:"none"`
	NATSReplicas    int           `envconfig:"FRACDENS_NATS_REPLICAS" desc:"copies of each stream" zero:"3 in a cluster"`
	JobRetention    time.Duration `envconfig:"FRACDENS_JOB_RETENTION" desc:"how long a finished job is kept"`
	JobLease        time.Duration `envconfig:"FRACDENS_JOB_LEASE" desc:"how long a silent worker keeps a shard"`
	JobWindow       int           `envconfig:"FRACDENS_JOB_WINDOW" desc:"shards of one job that may run at a time"`

	MaxRequests          int   `envconfig:"FRACDENS_MAX_REQUESTS" desc:"requests open at a time"`
	MaxMemoryBytes       int64 `envconfig:"FRACDENS_MAX_MEMORY_BYTES" desc:"memory that all open work may claim" zero:"half the memory"`
	MaxStoreBytes        int64 `envconfig:"FRACDENS_MAX_STORE_BYTES" desc:"size of the job store"`
	MaxUploadBytes       int64 `envconfig:"FRACDENS_MAX_UPLOAD_BYTES" desc:"an upload, after decompression"`
	MaxSubjects          int   `envconfig:"FRACDENS_MAX_SUBJECTS" desc:"subjects"`
	MaxSteps             int   `envconfig:"FRACDENS_MAX_STEPS" desc:"steps of one subject"`
	MaxGroups            int   `envconfig:"FRACDENS_MAX_GROUPS" desc:"groups"`
	MaxCovariates        int   `envconfig:"FRACDENS_MAX_COVARIATES" desc:"covariates"`
	MaxReturnedPoints    int64 `envconfig:"FRACDENS_MAX_RETURNED_POINTS" desc:"simulated points returned"`
	MaxDirectPoints      int64 `envconfig:"FRACDENS_MAX_DIRECT_POINTS" desc:"simulated points in a direct request"`
	MaxJobPoints         int64 `envconfig:"FRACDENS_MAX_JOB_POINTS" desc:"simulated points in a job, or on the command line"`
	MaxForecastNumbers   int64 `envconfig:"FRACDENS_MAX_FORECAST_NUMBERS" desc:"quantiles in a forecast"`
	MaxGridPoints        int   `envconfig:"FRACDENS_MAX_GRID_POINTS" desc:"points of a grid"`
	MaxMethods           int   `envconfig:"FRACDENS_MAX_METHODS" desc:"methods"`
	MaxBins              int   `envconfig:"FRACDENS_MAX_BINS" desc:"bins of a histogram"`
	MaxScenarios         int   `envconfig:"FRACDENS_MAX_SCENARIOS" desc:"scenarios of a study"`
	MaxFormulaLength     int   `envconfig:"FRACDENS_MAX_FORMULA_LENGTH" desc:"bytes of a formula"`
	MaxFormulaDepth      int   `envconfig:"FRACDENS_MAX_FORMULA_DEPTH" desc:"nesting of a formula"`
	MaxFormulaParameters int   `envconfig:"FRACDENS_MAX_FORMULA_PARAMETERS" desc:"free parameters"`
}

// minJobLease leaves a worker time to renew its lease.
const minJobLease = 100 * time.Millisecond

func defaultSettings() settings {
	limits := service.Limits{}.WithDefaults()
	jobs := service.Jobs{}.WithDefaults()
	return settings{
		Addr:            "127.0.0.1:8080",
		ClientTimeout:   30 * time.Second,
		ShutdownTimeout: time.Minute,

		JobRetention:  jobs.Retention,
		JobLease:      jobs.Lease,
		JobWindow:     jobs.Window,
		MaxStoreBytes: jobs.StoreBytes,

		MaxRequests:          limits.Requests,
		MaxUploadBytes:       limits.UploadBytes,
		MaxSubjects:          limits.Subjects,
		MaxSteps:             limits.Steps,
		MaxGroups:            limits.Groups,
		MaxCovariates:        limits.Covariates,
		MaxReturnedPoints:    limits.ReturnedPoints,
		MaxDirectPoints:      limits.DirectPoints,
		MaxJobPoints:         limits.JobPoints,
		MaxForecastNumbers:   limits.ForecastNumbers,
		MaxGridPoints:        limits.GridPoints,
		MaxMethods:           limits.Methods,
		MaxBins:              limits.Bins,
		MaxScenarios:         limits.Scenarios,
		MaxFormulaLength:     limits.FormulaLength,
		MaxFormulaDepth:      limits.FormulaDepth,
		MaxFormulaParameters: limits.FormulaParameters,
	}
}

func loadSettings() (settings, error) {
	s := defaultSettings()
	for field := range reflect.TypeFor[settings]().Fields() {
		if name := field.Tag.Get("envconfig"); os.Getenv(name) == "" {
			_ = os.Unsetenv(name) // Compose passes what is unset as empty.
		}
	}
	err := envconfig.Process("", &s)
	if e, ok := errors.AsType[*envconfig.ParseError](err); ok {
		return s, fmt.Errorf("%s is %q, which is not a valid %s; see fracdens serve --help",
			e.KeyName, e.Value, e.TypeName)
	}
	if err := cmp.Or(err, s.checkNumbers(), s.checkOthers()); err != nil {
		return s, err
	}
	for i, origin := range s.AllowedOrigins {
		s.AllowedOrigins[i] = strings.TrimSuffix(strings.TrimSpace(origin), "/")
	}
	for i, host := range s.AllowedHosts {
		s.AllowedHosts[i] = strings.TrimSpace(host)
	}
	s.Token = strings.TrimSpace(s.Token) // A secret made from a file often ends in a line feed.
	return s, nil
}

func (s settings) checkNumbers() error {
	for field, value := range reflect.ValueOf(s).Fields() {
		if !value.CanInt() || field.Type == reflect.TypeFor[slog.Level]() {
			continue
		}
		mayBeZero := field.Tag.Get("zero") != ""
		if value.Int() < 0 || value.Int() == 0 && !mayBeZero {
			return fmt.Errorf("%s is %v; it must be above 0", field.Tag.Get("envconfig"), value)
		}
	}
	return nil
}

func (s settings) checkOthers() error {
	if _, _, err := net.SplitHostPort(s.Addr); err != nil {
		return fmt.Errorf("FRACDENS_ADDR is %q; write it as host:port, such as 127.0.0.1:8080", s.Addr)
	}
	switch {
	case (s.NATSCert == "") != (s.NATSKey == ""):
		return errors.New("FRACDENS_NATS_CERT and FRACDENS_NATS_KEY must be set together")
	case s.JobLease < minJobLease:
		return fmt.Errorf("FRACDENS_JOB_LEASE must be at least %v", minJobLease)
	case s.Token != "" && strings.TrimSpace(s.Token) == "":
		return errors.New("FRACDENS_TOKEN is blank; give it a value, or unset it")
	}
	return nil
}
