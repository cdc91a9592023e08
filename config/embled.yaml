# yaml-language-server: $schema=embled.schema.json
# Settings for embled. Copy this file to /etc/embled/embled.yaml or ~/.config/embled/embled.yaml,
# or name it with --config. `embled config check` tells whether it is right. The first line lets an
# editor complete and check it, given `embled config schema > embled.schema.json` in the same folder.
#
# Everything is optional. A line that is commented out shows the default, or an example where there is
# none. Each single value also has a variable, such as EMBLED_MQTT_URL for mqtt.url.

# backend: auto                    # auto, rpio, gpiochip or simulator
# state_dir: /var/lib/embled       # default: ~/.local/state/embled
# offline_after_ms: 10s            # how long without a broker until the offline patterns show
# keep_on_exit: false              # true leaves steady LEDs as they are when the agent stops

mqtt:
  # url: mqtt://broker.local       # mqtt, mqtts, ws or wss. Without it, embled starts its embedded broker
  # username: embled
  # password_file: /etc/embled/password
  base_topic: embled # in a fleet: embled/{hostname}
  # groups: [embled/all]           # further base topics to take commands from
# The broker that embled starts when mqtt.url is not set.
broker:
  host: 127.0.0.1
  port: 1883

homeassistant:
  discovery: true

# The live page.
web:
  # enabled: true                  # default: only with the simulator
  port: 8317

# Only these LEDs are driven. With no list, a pin is claimed by its first command.
# Pins are BCM GPIO numbers, not positions on the header.
leds:
  - name: status_light
    pin: 17
    initial: pulse_single # shows until a command says otherwise
    offline: blink_slow # shows while the broker is unreachable
  # - { name: hall, pin: 27, level: low }                        # lit when the pin is low
  # - { name: desk, pin: 18, driver: pwm }                       # dimmable
  # - { name: build, pins: { red: 22, green: 23, blue: 24 } }    # RGB; add common: anode if it is one
  # - { name: act, system: ACT }                                 # the board's own green LED
# Patterns that always exist, for commands and for initial and offline.
profiles:
  - {
      name: sos,
      durations_ms:
        [200, 200, 200, 200, 200, 600, 600, 200, 600, 200, 600, 600, 200, 200, 200, 200, 200, 1400],
    }

# Senders raise these by name, on embled/alert/<name>, or they follow a topic.
alerts:
  # - { name: door, mode: pulse_double, when: { topic: zigbee2mqtt/door, path: contact, is: false } }

# A push button between this pin and ground acknowledges the alarms that show.
# acknowledge: { pin: 25 }

# night: { brightness: 10, from: "22:00", to: "07:00", time_zone: Europe/Berlin }
