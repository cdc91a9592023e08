blueprint:
  name: "embled: alert while an entity is in a state"
  description: >-
    Shows an alert on embled LEDs for as long as an entity is in a state, such as a door that is open.
    Afterwards each LED goes back to what it showed.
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
    priority:
      name: Priority
      description: Of several alerts on one LED, the highest shows.
      default: 50
      selector:
        number:
          min: 0
          max: 100

mode: queued
max: 100

variables:
  lights: !input lights
  alert: !input alert
  mode: !input mode
  color: !input color
  priority: !input priority

triggers:
  - trigger: state
    entity_id: !input entity
    to:
  # The rest catch up on changes that one side missed. A light has its topic only while it is available.
  - trigger: state
    entity_id: !input lights
    attribute: topic
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

actions:
  - repeat:
      for_each: "{{ expand(lights) | selectattr('attributes.topic', 'defined') | map(attribute='entity_id') | list }}"
      sequence:
        - if:
            - condition: state
              entity_id: !input entity
              state: !input state
          then:
            - action: mqtt.publish
              data:
                topic: &topic "{{ state_attr(repeat.item, 'topic') }}/alert/{{ alert }}"
                qos: 1
                payload: >-
                  {% set rgb = 'rgb' in state_attr(repeat.item, 'supported_color_modes') %}
                  {{ {
                    'mode': mode,
                    'priority': priority,
                    'color': dict(r=color[0], g=color[1], b=color[2]) if rgb else none,
                  } | to_json }}
          else:
            - action: mqtt.publish
              data:
                topic: *topic
                qos: 1
                payload: '{"clear": true}'
