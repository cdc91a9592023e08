# Mosquitto and the agent, with simulated pins. docker-compose.pi.yml gives it real ones. See docs/docker.md.
name: embled

x-service: &service
  restart: unless-stopped
  # Rotates the logs, which would otherwise fill an SD card.
  logging: { driver: local }

services:
  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./deploy/docker/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto:/mosquitto/data

  embled:
    <<: *service
    build: .
    depends_on: [mosquitto]
    # Process 1 cannot be killed from inside, as a hung agent must be.
    init: true
    # The agent's id comes from the host name, so a random one would make a new device at each `up`.
    hostname: embled
    environment:
      EMBLED_BACKEND: simulator
      EMBLED_MQTT_URL: mqtt://mosquitto
      EMBLED_MQTT_BASE_TOPIC: &base-topic embled
      EMBLED_WEB_ENABLED: "true"
      EMBLED_WEB_HOST: 0.0.0.0
      # Made at the first start.
      EMBLED_WEB_TOKEN_FILE: /var/lib/embled/web-token
    ports: ["127.0.0.1:8317:8317"]
    volumes:
      - ./deploy/docker/embled.yaml:/etc/embled/embled.yaml:ro
      - state:/var/lib/embled
    healthcheck:
      test: [CMD, embled, status, --to, *base-topic]
      interval: 30s
      timeout: 20s
      start_period: 30s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  home-assistant:
    <<: *service
    profiles: [home-assistant]
    image: homeassistant/home-assistant:stable
    depends_on: [mosquitto]
    ports: ["127.0.0.1:8123:8123"]
    volumes:
      - home-assistant:/config
      - ./examples/home-assistant:/config/blueprints/automation/embled:ro

  node-red:
    <<: *service
    profiles: [node-red]
    # The flows are tested on version 4.1. Version 5 has no image for a 32-bit Pi.
    image: nodered/node-red:4.1
    depends_on: [mosquitto]
    environment:
      EMBLED_MQTT_URL: mqtt://mosquitto
    # Starts from a copy of the example, which is then yours to edit.
    entrypoint:
      - sh
      - -c
      - >-
        [ -e /data/embled.json ] || cp /examples/flows.json /data/embled.json;
        exec node node_modules/node-red/red.js --userDir /data /data/embled.json
    ports: ["127.0.0.1:1880:1880"]
    volumes:
      - node-red:/data
      - ./examples/node-red:/examples:ro

volumes:
  mosquitto:
  state:
  home-assistant:
  node-red:
