blueprint:
  name: "embled: alert while an entity is in a state"
  description: >-
    Shows an alert on embled LEDs for as long as an entity is in a state, such as a door that is open.
    Afterwards each LED goes back to what it showed. While the entity is unavailable, nothing changes.
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    entity:
      name: Entity
      selector:
        entity:
    state:
      name: State
      description: As Developer tools shows it. A door that is open is "on".
      default: "on"
      selector:
        text:
    lights:
      name: LEDs
      description: The list has every MQTT light. Choose only those of an embled device.
      selector:
        entity:
          multiple: true
          filter:
            integration: mqtt
            domain: light
    alert:
      name: Name of the alert
      description: "The LED's alert sensor shows it. Give each automation its own, without / + or #."
      selector:
        text:
    mode:
      name: Mode
      description: Or the name of a profile of your own.
      default: blink_fast
      selector:
        select:
          custom_value: true
          options: ["on", blink_slow, blink_medium, blink_fast, pulse_single, pulse_double, pulse_triple]
    color:
      name: Colour
      description: For RGB LEDs.
      default: [255, 0, 0]
      selector:
        color_rgb:
    brightness:
      name: Brightness
      description: For LEDs that can dim.
      default: 100
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    priority:
      name: Priority
      description: Of several alerts on one LED, the highest shows.
      default: 50
      selector:
        number:
          min: 0
          max: 100
    minutes:
      name: Ends without this automation after
      description: >-
        The automation renews its alert each minute. If it is disabled, edited or deleted, or Home Assistant
        crashes, the alert ends after this long. With 0 it stays. A restart of Home Assistant never ends it.
      default: 10
      selector:
        number:
          min: 0
          max: 1440
          step: 5
          unit_of_measurement: min
          mode: box

mode: queued
max: 100

variables:
  entity: !input entity
  state: !input state
  lights: !input lights
  alert: !input alert
  mode: !input mode
  color: !input color
  brightness: !input brightness
  priority: !input priority
  minutes: !input minutes

triggers:
  - trigger: state
    entity_id: !input entity
    to:
  # These catch up on changes that one side missed. A light has its topic only while it is available.
  - trigger: state
    entity_id: !input lights
    attribute: topic
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
  # These keep up an alert that is raised, and leave one alone that was cleared by hand.
  - id: renew
    trigger: time_pattern
    minutes: "*"
  - id: shutdown
    trigger: homeassistant
    event: shutdown

# With nothing to renew, the logbook is spared a run each minute.
conditions: >-
  {{ trigger.id | default('') != 'renew' or is_state(entity, state | string)
     or alert | trim | lower in expand(lights) | map(attribute='attributes.alerts', default=[]) | sum(start=[]) | map('lower') }}

actions:
  - variables:
      # The picker cannot tell embled's lights from other MQTT lights.
      foreign: "{{ expand(lights) | map(attribute='entity_id') | reject('is_device_attr', 'manufacturer', 'embled') | list }}"
      # A light has its topic only while it is available.
      leds: "{{ expand(lights) | selectattr('attributes.topic', 'defined') | map(attribute='entity_id') | reject('in', foreign) | list }}"
  - if: "{{ foreign | count > 0 and trigger.id | default('') != 'renew' }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "embled_{{ this.entity_id }}"
          title: A light is not one of embled's
          message: >-
            The automation "{{ this.attributes.friendly_name }}" can show nothing on: {{ foreign | join(', ') }}.
            Edit it, and choose only lights of an embled device.
  - repeat:
      for_each: "{{ leds }}"
      sequence:
        - variables:
            cause: "{{ trigger.id | default('') }}"
            holds: "{{ is_state(entity, state | string) }}"
            # An agent of release 0.1 does not tell.
            raised: >-
              {% set alerts = state_attr(repeat.item, 'alerts') %}
              {{ holds if alerts is none else alert | trim | lower in alerts | map('lower') }}
        - choose:
            - conditions: "{{ not holds and has_value(entity) }}"
              sequence:
                - action: mqtt.publish
                  data:
                    topic: &topic "{{ state_attr(repeat.item, 'topic') }}/alert/{{ alert }}"
                    qos: 1
                    payload: '{"clear": true}'
            - conditions: "{{ raised or holds and cause not in ('renew', 'shutdown') }}"
              sequence:
                - action: mqtt.publish
                  data:
                    topic: *topic
                    qos: 1
                    payload: >-
                      {% set kinds = state_attr(repeat.item, 'supported_color_modes') %}
                      {% set dimmable = 'brightness' in kinds or state_attr(repeat.item, 'dimmable') %}
                      {{ {
                        'mode': mode,
                        'ttl_ms': minutes * 60000 if minutes and cause != 'shutdown' else none,
                        'priority': priority,
                        'brightness': (brightness * 255 / 100) | round | int if dimmable else none,
                        'color': dict(r=color[0], g=color[1], b=color[2]) if 'rgb' in kinds else none,
                      } | to_json }}
