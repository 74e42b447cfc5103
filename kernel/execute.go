package kernel

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"gohsi/kernel/internal/runner"
)

type executeFields struct {
	Code            string
	Silent          bool
	StoreHistory    bool              `json:"store_history"`
	UserExpressions map[string]string `json:"user_expressions"`
	AllowStdin      bool              `json:"allow_stdin"`
	StopOnError     bool              `json:"stop_on_error"`
}

func (s *server) execute(r *request) (content, error) {
	if r.aborted {
		return content{"status": "aborted", "execution_count": s.count}, nil
	}
	fields := executeFields{StoreHistory: true, StopOnError: true}
	if err := r.decode(&fields); err != nil {
		return nil, err
	}
	ctx, end := s.beginCell()
	defer end()
	stored := fields.StoreHistory && !fields.Silent
	if stored {
		s.count++
		s.history = append(s.history, entry{line: s.count, input: fields.Code})
	}
	if !fields.Silent {
		s.publish(r, "execute_input", content{"code": fields.Code, "execution_count": s.count})
	}
	reply := content{"execution_count": s.count, "payload": []content{}, "user_expressions": content{}}
	if page := s.helpPage(fields.Code); page != nil {
		reply["payload"] = []content{page}
		return reply, nil
	}

	client := &frontend{s, r, fields.AllowStdin}
	value, failure := s.runner.Execute(ctx, client.cell(fields.Code, fields.Silent))
	if failure != nil {
		if fields.StopOnError && !fields.Silent {
			s.abortQueued(r.Session)
		}
		maps.Copy(reply, errorContent(failure))
		return reply, nil
	}
	if stored && value != nil {
		s.history[len(s.history)-1].output = value.Data["text/plain"]
	}
	reply["user_expressions"] = s.evaluate(ctx, fields.UserExpressions, client)
	return reply, nil
}

func errorContent(failure *runner.Failure) content {
	body := failure.Content()
	body["status"] = "error"
	return body
}

// helpPage answers a cell such as hsi.Classify? with a page for the front end's pager.
func (s *server) helpPage(code string) content {
	code = strings.TrimSpace(code)
	name := strings.Trim(code, "?")
	if name == code || strings.ContainsAny(name, " \n") {
		return nil
	}
	text := s.runner.Help(name, len(name))
	if text == "" {
		return nil
	}
	return content{"source": "page", "start": 0, "data": content{"text/plain": text}}
}

func (s *server) evaluate(ctx context.Context, expressions map[string]string, client *frontend) content {
	results := content{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		// The brackets keep it an expression, so that it can declare nothing.
		source := "(" + strings.TrimSpace(expressions[name]) + ")"
		switch value, failure := s.runner.Execute(ctx, client.cell(source, true)); {
		case failure != nil:
			results[name] = errorContent(failure)
		case value == nil:
			results[name] = content{"status": "ok", "data": content{}, "metadata": content{}}
		default:
			results[name] = content{"status": "ok", "data": value.Data, "metadata": value.Metadata}
		}
	}
	return results
}

// abortWindow is how long a failed cell's reply waits for the rest of a "Run
// All", since a cell can fail before the next has arrived. A request that comes
// before the reply leaves was sent in ignorance of the failure.
const abortWindow = 50 * time.Millisecond

// abortQueued marks the cells that a client has already sent, so that they do not run.
func (s *server) abortQueued(session string) {
	quiet := time.NewTimer(abortWindow)
	defer quiet.Stop()
	for waiting := true; waiting && len(s.held) < maxQueued; {
		select {
		case r := <-s.queue:
			s.held = append(s.held, r)
			if r.Session == session && r.Type == "execute_request" {
				quiet.Reset(abortWindow)
			}
		case <-quiet.C:
			waiting = len(s.queue) > 0
			quiet.Reset(0)
		}
	}
	for _, r := range s.held {
		r.aborted = r.aborted || r.Session == session
	}
}

// beginCell returns a context that only an interrupt during this cell cancels.
// It outlives the cell, for the sake of the cell's goroutines.
func (s *server) beginCell() (ctx context.Context, end func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	ctx, s.cancelCell = context.WithCancel(context.Background())
	return ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.cancelCell = nil
	}
}

// interrupt reports whether a cell was running.
func (s *server) interrupt() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cancelCell != nil {
		s.cancelCell()
	}
	return s.cancelCell != nil
}

// interruptAndWait gives a running cell a moment to end its child processes and remove its partial files.
func (s *server) interruptAndWait() {
	for deadline := time.Now().Add(time.Second); s.interrupt() && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
}

// A frontend is the client that sent an execute request.
type frontend struct {
	server     *server
	request    *request
	allowStdin bool
}

func (f *frontend) cell(source string, silent bool) runner.Request {
	return runner.Request{Number: f.server.count, Source: source, Silent: silent, Frontend: f, Prompt: f.prompt}
}

func (f *frontend) Publish(messageType string, body content) {
	f.server.publish(f.request, messageType, body)
}

func (f *frontend) prompt(ctx context.Context) (string, error) {
	if !f.allowStdin {
		return "", io.EOF
	}
	for len(f.server.answers) > 0 { // late answers to an interrupted prompt
		<-f.server.answers
	}
	if err := f.ask(ctx); err != nil {
		return "", err
	}
	for {
		select {
		case <-ctx.Done():
			return "", ctx.Err()
		case answer := <-f.server.answers:
			var fields struct{ Value string }
			if answer.Type != "input_reply" || answer.decode(&fields) != nil {
				continue
			}
			if fields.Value == "\x04" { // how consoles send Ctrl-D
				return "", io.EOF
			}
			return fields.Value, nil
		}
	}
}

// ask sends the prompt to the client's stdin socket, which has the identity of
// its shell socket and may still be connecting.
func (f *frontend) ask(ctx context.Context) error {
	frames := f.server.encode(f.request.Prefix, "input_request", f.request.Message, content{"prompt": "", "password": false})
	for deadline := time.Now().Add(2 * time.Second); ctx.Err() == nil && time.Now().Before(deadline); {
		if f.server.stdin.SendTo(f.request.peer.Identity(), frames) {
			return nil
		}
		time.Sleep(10 * time.Millisecond)
	}
	return errors.New("the client has no stdin channel")
}
