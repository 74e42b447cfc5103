package kernel

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strconv"

	"gohsi/kernel/internal/zmtp"
)

// A connection is the file in which Jupyter says where to listen.
type connection struct {
	Transport       string `json:"transport"`
	IP              string `json:"ip"`
	ShellPort       int    `json:"shell_port"`
	ControlPort     int    `json:"control_port"`
	StdinPort       int    `json:"stdin_port"`
	IOPubPort       int    `json:"iopub_port"`
	HeartbeatPort   int    `json:"hb_port"`
	Key             string `json:"key"`
	SignatureScheme string `json:"signature_scheme"`
	CurveKey        string `json:"curve_secretkey"`
}

func readConnection(path string) (*connection, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("read the connection file: %w", err)
	}
	c := &connection{Transport: "tcp"}
	switch err = json.Unmarshal(content, c); {
	case err != nil:
	case c.Transport != "tcp" && c.Transport != "ipc":
		err = fmt.Errorf("transport %q is not supported; use tcp or ipc", c.Transport)
	case c.IP == "":
		err = errors.New("it gives no ip to listen on")
	case min(c.ShellPort, c.ControlPort, c.StdinPort, c.IOPubPort, c.HeartbeatPort) <= 0:
		err = errors.New("it must give shell_port, control_port, stdin_port, iopub_port and hb_port")
	case c.CurveKey != "":
		err = errors.New("CurveZMQ encryption is not supported; use the ipc transport to keep other users out")
	}
	if err != nil {
		return nil, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func (c *connection) address(port int) (network, address string) {
	switch {
	case c.Transport == "ipc":
		return "unix", fmt.Sprintf("%s-%d", c.IP, port)
	case c.IP == "*" || c.IP == "0.0.0.0": // Go would listen on IPv6 as well
		return "tcp4", fmt.Sprintf("0.0.0.0:%d", port)
	default:
		return "tcp", net.JoinHostPort(c.IP, strconv.Itoa(port))
	}
}

// sockets are a kernel's five channels.
type sockets struct {
	shell, control, stdin, iopub, heartbeat *zmtp.Socket
}

func (c *connection) listen(log *slog.Logger) (*sockets, error) {
	var failures []error
	open := func(kind zmtp.Kind, port int) *zmtp.Socket {
		network, address := c.address(port)
		socket, err := zmtp.Listen(kind, network, address, log)
		failures = append(failures, err)
		return socket
	}
	s := &sockets{
		iopub:     open(zmtp.Publisher, c.IOPubPort),
		stdin:     open(zmtp.Router, c.StdinPort),
		control:   open(zmtp.Router, c.ControlPort),
		shell:     open(zmtp.Router, c.ShellPort),
		heartbeat: open(zmtp.Reply, c.HeartbeatPort),
	}
	if err := errors.Join(failures...); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *sockets) close() {
	for _, socket := range []*zmtp.Socket{s.control, s.shell, s.iopub, s.stdin, s.heartbeat} {
		if socket != nil {
			socket.Close()
		}
	}
}
