package kernel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"gohsi/internal/version"
	"gohsi/kernel/internal/wire"
)

// A handler returns the content of a request's reply. Its status is "ok" unless it says otherwise.
type handler func(*server, *request) (content, error)

var shellHandlers = map[string]handler{
	"execute_request":     (*server).execute,
	"complete_request":    (*server).complete,
	"inspect_request":     (*server).inspect,
	"is_complete_request": (*server).isComplete,
	"history_request":     (*server).searchHistory,
	"kernel_info_request": (*server).kernelInfo,
	"comm_info_request":   (*server).commInfo,
	"comm_open":           (*server).refuseComm,
	"shutdown_request":    (*server).shutdown,
}

// Control handlers run while a cell does.
var controlHandlers = map[string]handler{
	"kernel_info_request": (*server).kernelInfo,
	"interrupt_request":   (*server).handleInterrupt,
	"shutdown_request":    (*server).shutdown,
}

func (s *server) serveShell(ctx context.Context) {
	for ctx.Err() == nil {
		if len(s.held) > 0 {
			next := s.held[0]
			s.held = s.held[1:]
			s.handle(next, shellHandlers)
			continue
		}
		select {
		case next := <-s.queue:
			s.handle(next, shellHandlers)
		case <-ctx.Done():
		}
	}
}

func (s *server) handleControl(r *request) { s.handle(r, controlHandlers) }

// handle answers every request, known or not, so that no client waits for ever.
func (s *server) handle(r *request, handlers map[string]handler) {
	s.publish(r, "status", content{"execution_state": "busy"})
	body, err := s.call(handlers[r.Type], r)
	if name, wantsReply := strings.CutSuffix(r.Type, "_request"); wantsReply {
		if err != nil {
			body = content{"status": "error", "ename": "RequestError", "evalue": err.Error(), "traceback": []string{err.Error()}}
		} else if body["status"] == nil {
			body["status"] = "ok"
		}
		s.reply(r, name+"_reply", body)
	}
	s.publish(r, "status", content{"execution_state": "idle"})
	if r.Type == "shutdown_request" && err == nil {
		s.stop()
	}
}

func (s *server) call(h handler, r *request) (body content, err error) {
	if h == nil {
		return nil, fmt.Errorf("%s is not supported on this channel", r.Type)
	}
	defer func() { // a fault of ours must not cost the user their variables
		if cause := recover(); cause != nil {
			s.log.Error("internal error", "request", r.Type, "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error in the kernel: %v", cause)
		}
	}()
	return h(s, r)
}

func languageInfo() content {
	return content{
		"name":            "go",
		"version":         strings.TrimPrefix(runtime.Version(), "go"),
		"mimetype":        "text/x-go",
		"file_extension":  ".go",
		"pygments_lexer":  "go",
		"codemirror_mode": "go",
	}
}

func (*server) kernelInfo(*request) (content, error) {
	return content{
		"protocol_version":       wire.Version,
		"implementation":         Name,
		"implementation_version": version.Number,
		"language_info":          languageInfo(),
		"banner":                 fmt.Sprintf("%s %s, with %s. Type %%help to begin.", displayName, version.Number, runtime.Version()),
		"debugger":               false,
		"supported_features":     []string{},
		"help_links": []content{
			{"text": "A Tour of Go", "url": "https://go.dev/tour/"},
			{"text": "Gonum", "url": "https://www.gonum.org/"},
		},
	}, nil
}

func (*server) commInfo(*request) (content, error) { return content{"comms": content{}}, nil }

// refuseComm closes a comm at once, as the protocol asks when its target is unknown. We have none.
func (s *server) refuseComm(r *request) (content, error) {
	var fields struct {
		ID string `json:"comm_id"`
	}
	if err := r.decode(&fields); err != nil {
		return nil, err
	}
	s.publish(r, "comm_close", content{"comm_id": fields.ID, "data": content{}})
	return nil, nil
}

func (s *server) handleInterrupt(*request) (content, error) {
	s.interrupt()
	return content{}, nil
}

func (s *server) shutdown(r *request) (content, error) {
	var fields struct{ Restart bool }
	if err := r.decode(&fields); err != nil {
		return nil, err
	}
	body := content{"status": "ok", "restart": fields.Restart}
	s.publish(r, "shutdown_reply", body) // tells the other clients
	return body, nil
}
