package api

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// contract is the specification, made strict: an answer may have no field that it does not describe.
var contract = sync.OnceValues(func() (*openapi3.T, routers.Router) {
	spec := Must(openapi3.NewLoader().LoadFromData(Must(fracdens.Files.ReadFile("openapi.yaml"))))
	for _, schema := range spec.Components.Schemas {
		if len(schema.Value.Properties) > 0 && schema.Value.AdditionalProperties.Schema == nil {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	for _, opaque := range []string{
		"image/svg+xml", "image/png", "text/html", "text/event-stream", "text/javascript", "text/css",
		"application/yaml",
	} {
		openapi3filter.RegisterBodyDecoder(opaque, openapi3filter.FileBodyDecoder)
	}
	return spec, Must(legacy.NewRouter(spec))
})

// site is a running service. Every answer that a test gets from it is held against the specification.
type site struct {
	*testing.T
	*httptest.Server
	handler *Handler
	log     *lockedBuffer
}

type lockedBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

func start(t *testing.T, serviceConfig service.Config, config Config) *site {
	s := &site{T: t, log: new(lockedBuffer)}
	config.Log = slog.New(slog.NewTextHandler(s.log, nil))
	serviceConfig.Log = config.Log
	svc := Must(service.New(serviceConfig))
	s.handler = Must(NewHandler(svc, config))
	s.Server = httptest.NewServer(s.handler)
	t.Cleanup(func() {
		s.handler.Drain()
		s.Close()
		svc.Close()
	})
	return s
}

func plainSite(t *testing.T) *site { return start(t, service.Config{}, Config{}) }

func withJobs(t *testing.T) service.Config {
	return service.Config{Jobs: &service.Jobs{DataDir: t.TempDir()}}
}

type reply struct {
	*http.Response
	text string
}

func (r reply) problem() (p wire.Problem) {
	_ = json.Unmarshal([]byte(r.text), &p)
	return p
}

func decoded[T any](t *testing.T, r reply) (value T) {
	t.Helper()
	if r.StatusCode >= 300 {
		t.Fatal(r.Status, r.text)
	}
	Check(json.Unmarshal([]byte(r.text), &value))
	return value
}

var async = []string{"Prefer", "respond-async"}

// request takes pairs of a header's name and its value.
func (s *site) request(ctx context.Context, method, path string, body io.Reader, headers ...string) *http.Request {
	request := Must(http.NewRequestWithContext(ctx, method, s.URL+path, body))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Add(headers[i], headers[i+1])
	}
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	return request
}

func (s *site) do(method, path, body string, headers ...string) reply {
	s.Helper()
	request := s.request(s.Context(), method, path, strings.NewReader(body), headers...)
	response, err := s.Client().Do(request)
	Check(err)
	r := reply{response, string(Must(io.ReadAll(response.Body)))}
	Check(response.Body.Close())
	if err := checkContract(request, r); err != nil {
		s.Errorf("%s %s breaks openapi.yaml: %.600v", method, path, err)
	}
	return r
}

// checkContract passes over the routes that the specification lacks, and the examples, whose types vary.
func checkContract(request *http.Request, r reply) error {
	_, router := contract()
	route, parameters, err := router.FindRoute(request)
	if err != nil || strings.HasPrefix(request.URL.Path, "/examples") {
		return nil
	}
	asked := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route}
	return openapi3filter.ValidateResponse(request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: asked,
		Status:                 r.StatusCode,
		Header:                 r.Header,
		Body:                   io.NopCloser(strings.NewReader(r.text)),
		Options:                &openapi3filter.Options{IncludeResponseStatus: true},
	})
}

func (s *site) get(path string, headers ...string) reply {
	return s.do(http.MethodGet, path, "", headers...)
}

func (s *site) post(path, body string, headers ...string) reply {
	s.Helper()
	return s.do(http.MethodPost, path, body, headers...)
}

func (s *site) estimate(query, body string, headers ...string) wire.Estimate {
	s.Helper()
	return decoded[wire.Estimate](s.T, s.post("/v1/estimate"+query, body, headers...))
}

// form takes pairs of a part's name, or a file's, and its content.
func form(parts ...string) (body string, headers []string) {
	var buffer bytes.Buffer
	w := multipart.NewWriter(&buffer)
	for i := 0; i < len(parts); i += 2 {
		if strings.Contains(parts[i], ".") {
			Must(io.WriteString(Must(w.CreateFormFile("file", parts[i])), parts[i+1]))
		} else {
			Check(w.WriteField(parts[i], parts[i+1]))
		}
	}
	Check(w.Close())
	return buffer.String(), []string{"Content-Type", w.FormDataContentType()}
}

func (s *site) await(id, state string) (job wire.Job) {
	s.Helper()
	Eventually(s.T, "the job to be "+state, func() bool {
		job = decoded[wire.Job](s.T, s.get("/v1/jobs/"+id))
		return job.State == state
	})
	return job
}

func (s *site) awaitMetric(line string) {
	s.Helper()
	Eventually(s.T, line, func() bool { return strings.Contains(s.get("/metrics").text, "\n"+line+"\n") })
}

func (s *site) metric(name string) float64 {
	match := regexp.MustCompile(`(?m)^` + name + ` (.*)$`).FindStringSubmatch(s.get("/metrics").text)
	return Must(strconv.ParseFloat(match[1], 64))
}

const (
	smallFile = "id,time,value\na,0,0\na,1,1\nb,0,0\nb,2,6\n"
	smallSim  = `"simulation":{"subjects":60,"horizon":10,"steps":20,"seed":1,` +
		`"model":{"hurst":0.7},"effects":{"law":"gamma","shape":2}}`
	// endlessStudy would take minutes.
	endlessStudy = `{"simulation":{"subjects":1000,"horizon":10,"steps":1000,` +
		`"model":{"a":"sin(x)","hurst":0.7},"effects":{"law":"normal","sd":1}},"replicates":4000}`
	// shortTimeout is still more than a loaded machine keeps a goroutine waiting.
	shortTimeout = time.Second
)
