// Package api holds what travels between armd and its clients: the routes, the status, the
// errors and the messages of the stream. The server and the client beneath it share these
// types, and the OpenAPI document is made from them. Units are SI.
package api
