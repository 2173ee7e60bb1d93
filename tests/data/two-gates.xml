<?xml version="1.0" encoding="UTF-8"?>
<!-- A synthetic spillway: two gates, either of which is enough, on one power supply. -->
<opsa-mef name="two-gates">
  <define-fault-tree name="spillway">
    <define-gate name="no-gate-opens">
      <label>No gate opens at Rivière Noire</label>
      <or>
        <gate name="no-power"/>
        <and>
          <basic-event name="hoist-1"/>
          <basic-event name="hoist-2"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="no-power">
      <atleast min="2">
        <house-event name="storm"/>
        <basic-event name="grid"/>
        <basic-event name="diesel"/>
      </atleast>
    </define-gate>
    <define-CCF-group name="hoists" model="beta-factor">
      <members>
        <basic-event name="hoist-1"/>
        <basic-event name="hoist-2"/>
      </members>
      <distribution>
        <float value="0.02"/>
      </distribution>
      <factor level="2">
        <float value="0.1"/>
      </factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="storm">
      <constant value="false"/>
    </define-house-event>
    <define-basic-event name="grid">
      <float value="0.05"/>
    </define-basic-event>
    <define-basic-event name="diesel">
      <label>Diesel fails to start</label>
      <periodic-test>
        <parameter name="diesel-rate"/>
        <float value="720"/>
        <float value="360"/>
        <system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-parameter name="diesel-rate" unit="hours-1">
      <float value="1e-4"/>
    </define-parameter>
  </model-data>
</opsa-mef>
