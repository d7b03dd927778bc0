openapi: 3.1.0
info:
  title: rdap-edge
  version: "1"
  summary: Who holds an address, where to report its abuse, which AS announces it, and whether the RPKI allows that.
  description: |
    These are the endpoints of an rdap-edge mirror that answer in plain JSON. Its RDAP endpoints follow RFC 9082
    and RFC 9083.

    Null means that this mirror does not know, not that there is none. Later releases may add members.
    The answers are as old as the mirror's sources. Do not use them to make routing decisions.
  license:
    name: MIT OR Apache-2.0
    identifier: MIT OR Apache-2.0
servers:
  - url: http://127.0.0.1:8787
    description: The sample, after `make run`.
security: []

paths:
  /api/v1/summary/{value}:
    get:
      operationId: getSummary
      summary: Summarise one value
      parameters:
        - name: value
          in: path
          required: true
          description: >-
            An address, prefix, range or AS number, as a log has it: perhaps quoted, defanged, with a port, or
            as the host of a URL. Host names are never resolved. A prefix's slash may be left unescaped.
            An IPv4-mapped, 6to4, Teredo or NAT64 address is summarised as the IPv4 address inside it. A bare
            integer from 16777216 (1.0.0.0) to 3758096383 (223.255.255.255) is an IPv4 address, and any other is
            an AS number.
          schema: { type: string }
          example: 192.0.2.130
      responses:
        "200":
          description: The summary, even if nobody holds the value.
          headers:
            Content-Location:
              description: The same summary's URL, with the value as the mirror read it.
              required: true
              schema: { type: string }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Summary" }
        "400":
          description: The value cannot be read, and `error` says why. A malformed URL gets the plain error.
          content:
            application/json:
              schema:
                oneOf: [{ $ref: "#/components/schemas/Summary" }, { $ref: "#/components/schemas/Error" }]
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v1/summary:
    post:
      operationId: getSummaries
      summary: Summarise up to 100 values
      description: A batch counts once against the search limiter. The body's format is recognised from its content.
      requestBody:
        required: true
        description: Up to 64 KiB.
        content:
          application/json:
            schema:
              type: array
              maxItems: 100
              items: { type: [string, integer] }
            example: [192.0.2.130, 64496, nonsense]
          text/plain:
            schema: { type: string, description: One value on each line. Blank lines are ignored. }
            example: "192.0.2.130\nAS64496\n"
      responses:
        "200":
          description: >-
            One summary for each value, in the same order. A value that cannot be read has its own `error`.
            So does a value that was put off because the batch ran out of reads, and that row also has `retry`.
          content:
            application/json:
              schema:
                type: array
                maxItems: 100
                items: { $ref: "#/components/schemas/Summary" }
        "400": { $ref: "#/components/responses/Malformed" }
        "413":
          description: The body has over 100 values or 64 KiB.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Error" }
        "429": { $ref: "#/components/responses/Limited" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v1/search:
    get:
      operationId: searchNames
      summary: Find holders, AS numbers and networks by the words of their names
      description: >-
        Whole-word matches come first, and then those with the most address space. Individuals' contact cards are
        never found. Each page counts against the search limiter.
      parameters:
        - name: q
          in: query
          required: true
          description: >-
            Up to 12 words. Each must begin a word of the name, in any order, whatever the case, accents and
            punctuation.
          schema: { type: string, maxLength: 256 }
          example: acme
        - name: cursor
          in: query
          description: Selects a later page. It comes in the URL in `next`, and is valid only for the same words.
          schema: { type: string }
      responses:
        "200":
          description: A page of results. It may be short or empty, so follow `next` until it is null.
          content:
            application/json:
              schema:
                type: object
                required: [results, next]
                properties:
                  results:
                    type: array
                    items:
                      type: object
                      required: [kind, handle, name, country, url]
                      properties:
                        kind: { type: string, enum: [holder, autnum, network] }
                        handle: { type: string }
                        name: { type: string }
                        country: { type: [string, "null"] }
                        url:
                          type: string
                          description: The RDAP object, or the summary of an AS that the mirror has only a name for.
                  next: { type: [string, "null"], description: The URL of the next page. }
        "400": { $ref: "#/components/responses/Malformed" }
        "429": { $ref: "#/components/responses/Limited" }
        "501": { $ref: "#/components/responses/CannotTell" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v1/routes/{value}:
    get:
      operationId: getRoutes
      summary: List what an AS originates, what covers or lies inside a prefix, or what lies inside a holder's networks
      parameters:
        - name: value
          in: path
          required: true
          description: An AS number, an address, a prefix, `FIRST-LAST` of AS numbers or addresses, or a holder's handle.
          schema: { type: string }
          example: 192.0.2.0/24
        - name: rpki
          in: query
          description: Lists only the routes in this state. The answer is 501 if the mirror cannot know a route's state.
          schema: { type: string, enum: [valid, invalid, not-found] }
        - name: cursor
          in: query
          description: Selects a later page. It comes in the URL in `next`, and is valid only for the same value and filter.
          schema: { type: string }
      responses:
        "200":
          description: A page of routes. It may be short, so follow `next` until it is null.
          content:
            application/json:
              schema:
                type: object
                required: [routes, next]
                properties:
                  routes:
                    type: array
                    items: { $ref: "#/components/schemas/Route" }
                  counts:
                    description: >-
                      Only on the first page of a single AS. It counts all routes of the AS, whatever the filter, and
                      is null if the mirror knows no state.
                    type: [object, "null"]
                    required: [valid, invalid, not-found]
                    properties:
                      valid: { type: integer }
                      invalid: { type: integer }
                      not-found: { type: integer }
                      unknown: { type: integer, description: "The routes whose state is null, if there are any." }
                  next: { type: [string, "null"], description: The URL of the next page. }
        "404":
          description: The value is taken for a handle, and the mirror has no networks of that holder.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Error" }
        "400": { $ref: "#/components/responses/Malformed" }
        "429": { $ref: "#/components/responses/Limited" }
        "501": { $ref: "#/components/responses/CannotTell" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v1/validity/{asn}/{prefix}:
    get:
      operationId: getValidity
      summary: Validate an origin and a prefix by RFC 6811
      description: The answer has the shape of Routinator's endpoint of this name.
      parameters:
        - name: asn
          in: path
          required: true
          schema: { type: string }
          example: AS64511
        - name: prefix
          in: path
          required: true
          description: The prefix, with its length. The slash may be left unescaped.
          schema: { type: string }
          example: 192.0.2.128/25
      responses:
        "200":
          description: The RPKI state, and the ROA payloads that decide it.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Validity" }
        "400": { $ref: "#/components/responses/Malformed" }
        "501":
          description: >-
            The mirror has no ROAs, or none covers the prefix and it lies outside the trust anchors that the
            mirror has.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Error" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Refused" }

components:
  responses:
    Malformed:
      description: A value, cursor or body cannot be read.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    CannotTell:
      description: The mirror has no data of this kind.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Limited:
      description: This client has made too many searches.
      headers:
        Retry-After: { $ref: "#/components/headers/RetryAfter" }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Unavailable:
      description: The data cannot be read, or the server is busy.
      headers:
        Retry-After: { $ref: "#/components/headers/RetryAfter" }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Refused:
      description: >-
        408 for a body that came too slowly, 414 for a URL over 8,192 bytes, 422 if the ROAs over a prefix are
        more than a request may read, and 500 if the operator set a variable wrongly.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }

  headers:
    RetryAfter:
      description: Seconds to wait.
      required: true
      schema: { type: string, pattern: "^[0-9]+$" }

  schemas:
    Error:
      type: object
      required: [status, error]
      properties:
        status: { type: integer, description: The HTTP status again. }
        error: { type: string }

    AsNumber: { type: integer, minimum: 0, maximum: 4294967295 }

    RpkiState:
      description: >-
        The route's state by RFC 6811. It is null if there is no route, if the mirror has no ROAs, or if more ROAs
        cover the prefix than one request may read. It is also null, and not `not-found`, for a route that no ROA
        covers and that lies outside the trust anchors that the mirror has.
      type: [string, "null"]
      enum: [valid, invalid, not-found, null]

    Summary:
      type: object
      required:
        - query
        - error
        - network
        - name
        - country
        - registry
        - allocated
        - holder
        - holder_handle
        - holder_basis
        - abuse
        - prefix
        - asn
        - other_asns
        - origin_basis
        - as_name
        - rpki
        - authority
        - status
        - as_of
      properties:
        query: { type: string, description: The value as it was given. }
        error: { type: [string, "null"], description: Why the value has no summary. }
        network:
          type: [string, "null"]
          description: "The smallest registration that covers the value: a prefix, `FIRST - LAST`, or `AS64496`."
        name: { type: [string, "null"], description: That registration's name. }
        country: { type: [string, "null"], description: "That registration's country, which is not a geolocation." }
        registry: { type: [string, "null"], description: "That registration's RIR, or else its source." }
        allocated:
          type: [string, "null"]
          pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
          description: That registration's date. It is null unless `status` is `delegated`.
        holder: { type: [string, "null"], description: "The holder's readable name, never an opaque id." }
        holder_handle: { type: [string, "null"], description: "The holder's handle, which may be opaque." }
        holder_basis:
          description: Where `holder` is from. Only `registrant` means that the registry itself names the holder.
          type: [string, "null"]
          enum: [registrant, description, autnum, maintainer, ancestor, null]
        abuse: { type: [string, "null"], description: The mailbox for reports of abuse. }
        prefix:
          type: [string, "null"]
          description: >-
            The longest routed prefix that covers the value and has an origin as `asn` describes it. Routes shorter
            than /8, or /12 in IPv6, do not count. Special-purpose space that is not globally reachable has none.
        asn:
          description: >-
            The origin of `prefix` that most peers saw or that CAIDA's table lists first, or the lowest if they
            tie. It is never 0 or 23456, and is a private-use number only where no public origin covers the value.
            In the summary of an AS number, it is that number.
          anyOf: [{ $ref: "#/components/schemas/AsNumber" }, { type: "null" }]
        other_asns:
          description: The other origins of `prefix`.
          type: [array, "null"]
          maxItems: 100
          items: { $ref: "#/components/schemas/AsNumber" }
        origin_basis:
          description: Whether the route is from a BGP table, or only a route object.
          type: [string, "null"]
          enum: [bgp, irr, null]
        as_name:
          type: [string, "null"]
          description: The name of `asn`. Where a list gives both a handle and an organisation, it is the handle.
        rpki: { $ref: "#/components/schemas/RpkiState" }
        authority:
          type: [string, "null"]
          description: >-
            The value's URL on its registry's own RDAP server. Special-purpose space that is not globally reachable
            has none.
        status:
          description: >-
            Whether a registry has delegated the value. `unallocated` is free at IANA or at its RIR, `reserved` is
            held back by an RIR, and `special-purpose` is private, loopback, documentation, multicast or the like.
            It is null if the mirror lacks the data to tell.
          type: [string, "null"]
          enum: [delegated, unallocated, reserved, special-purpose, null]
        as_of:
          type: [string, "null"]
          pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
          description: >-
            The date of the oldest source behind this answer, not counting IANA's registries. It is null if none of
            them is dated.
        retry:
          type: boolean
          const: true
          description: >-
            Present only in the answer to a batch, on a row that was put off because the batch ran out of reads.
            Send that row's value again.

    Route:
      type: object
      required: [prefix, asn, bgp, peers, irr, rpki, reason]
      properties:
        prefix: { type: string }
        asn: { $ref: "#/components/schemas/AsNumber" }
        bgp: { type: boolean, description: Whether one of the mirror's BGP tables has it. }
        peers: { type: [integer, "null"], description: The highest number of peers that saw it in any BGP table. }
        irr:
          description: The sources that have a route object for it.
          type: array
          items: { type: string }
        rpki: { $ref: "#/components/schemas/RpkiState" }
        reason: { type: [string, "null"], enum: [as, length, null], description: Why the route is invalid. }

    Payloads:
      type: array
      items:
        type: object
        required: [asn, prefix, max_length]
        properties:
          asn: { type: string, pattern: "^AS[0-9]+$" }
          prefix: { type: string }
          max_length: { type: string, pattern: "^[0-9]+$" }

    Validity:
      type: object
      required: [validated_route, generatedTime]
      properties:
        validated_route:
          type: object
          required: [route, validity]
          properties:
            route:
              type: object
              required: [origin_asn, prefix]
              properties:
                origin_asn: { type: string, pattern: "^AS[0-9]+$" }
                prefix: { type: string }
            validity:
              type: object
              required: [state, description, VRPs]
              properties:
                state: { type: string, enum: [valid, invalid, not-found] }
                reason: { type: string, enum: [as, length], description: Only if the state is `invalid`. }
                description: { type: string }
                VRPs:
                  type: object
                  required: [matched, unmatched_as, unmatched_length]
                  properties:
                    matched: { $ref: "#/components/schemas/Payloads" }
                    unmatched_as: { $ref: "#/components/schemas/Payloads" }
                    unmatched_length: { $ref: "#/components/schemas/Payloads" }
        generatedTime: { type: string, description: "The date of the RPKI data, or 1970-01-01 if that is undated." }
