// Command openapi prints the OpenAPI document, from which `npm run types` makes the pendant's types.
package main

import (
	"encoding/json"
	"log"
	"os"

	"armd/internal/api/web"
)

func main() {
	if err := json.NewEncoder(os.Stdout).Encode(web.OpenAPI()); err != nil {
		log.Fatal(err)
	}
}
