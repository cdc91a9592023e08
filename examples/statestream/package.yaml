# A package for Home Assistant. It keeps the state of each entity below retained on the broker, on a topic such as
# statestream/binary_sensor/front_door/state, where an alert of embled can follow it.
mqtt_statestream:
  base_topic: statestream
  include:
    entities: &entities
      - binary_sensor.front_door
      - input_boolean.do_not_disturb

# Statestream publishes only what changes while Home Assistant runs. Without this automation, the broker would keep
# the old state of an entity that changed during a restart.
automation:
  - alias: Publish the streamed states at start
    triggers:
      - trigger: homeassistant
        event: start
    actions:
      - repeat:
          for_each: *entities
          sequence:
            - action: mqtt.publish
              data:
                topic: "statestream/{{ repeat.item | replace('.', '/') }}/state"
                payload: "{{ states(repeat.item) }}"
                qos: 1
                retain: true
