<?xml version="1.0" encoding="UTF-8"?>
<!-- railML 2: a line from Oberau to Seestadt, with a loop at Mühlbach. Its last track is described from the far end. -->
<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">
  <infrastructure id="valley">
    <tracks>
      <track id="upper">
        <trackTopology>
          <trackBegin id="upper-begin" pos="0" absPos="10000"><bufferStop id="upper-buffer"/></trackBegin>
          <trackEnd id="upper-end" pos="4000" absPos="14000"><connection id="c1" ref="c2"/></trackEnd>
          <connections>
            <switch id="west" pos="2000"><connection id="c3" ref="c4" orientation="outgoing" maxSpeed="36"/></switch>
            <switch id="east" pos="3000"><connection id="c5" ref="c6" orientation="incoming" maxSpeed="36"/></switch>
          </connections>
          <crossSections>
            <crossSection id="at-ob" pos="0" ocpRef="ob"/>
            <crossSection id="at-mb-1" pos="2500" ocpRef="mb"/>
          </crossSections>
        </trackTopology>
        <trackElements>
          <speedChanges>
            <speedChange id="s1" pos="0" dir="up" vMax="72"/>
            <speedChange id="s2" pos="1000" dir="up" vMax="108"/>
            <speedChange id="s3" pos="4000" dir="down" vMax="90"/>
          </speedChanges>
          <gradientChanges>
            <gradientChange id="g1" pos="0" slope="0"/>
            <gradientChange id="g2" pos="1500" slope="-4"/>
          </gradientChanges>
          <radiusChanges>
            <radiusChange id="r1" pos="500" radius="800"/>
            <radiusChange id="r2" pos="900" radius="0"/>
          </radiusChanges>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="x1" name="M1" pos="1800" dir="up" type="main"/>
            <signal id="x2" name="M2" pos="3200" dir="down" type="main"/>
          </signals>
        </ocsElements>
      </track>
      <track id="loop">
        <trackTopology>
          <trackBegin id="loop-begin" pos="0" absPos="12000"><connection id="c4" ref="c3"/></trackBegin>
          <trackEnd id="loop-end" pos="1000" absPos="13000"><connection id="c6" ref="c5"/></trackEnd>
          <crossSections><crossSection id="at-mb-2" pos="500" ocpRef="mb"/></crossSections>
        </trackTopology>
      </track>
      <track id="lower">
        <trackTopology>
          <trackBegin id="lower-begin" pos="0" absPos="16000"><bufferStop id="lower-buffer"/></trackBegin>
          <trackEnd id="lower-end" pos="2000" absPos="14000"><connection id="c2" ref="c1"/></trackEnd>
          <crossSections><crossSection id="at-se" pos="0" ocpRef="se"/></crossSections>
        </trackTopology>
        <trackElements>
          <speedChanges>
            <speedChange id="s4" pos="1000" dir="down" vMax="54"/>
            <speedChange id="s5" pos="0" dir="up" vMax="90"/>
          </speedChanges>
          <gradientChanges><gradientChange id="g3" pos="0" slope="6"/></gradientChanges>
        </trackElements>
      </track>
    </tracks>
    <trackGroups>
      <line id="main"><trackRef ref="upper" sequence="1"/><trackRef ref="lower" sequence="2"/></line>
    </trackGroups>
    <operationControlPoints>
      <ocp id="ob" name="Oberau" code="OB"/>
      <ocp id="mb" name="Mühlbach" code="MB"/>
      <ocp id="se" name="Seestadt" code="SE"/>
    </operationControlPoints>
  </infrastructure>
  <rollingstock id="fleet">
    <vehicles>
      <vehicle id="motor" length="25" speed="140" bruttoWeight="60">
        <engine><propulsion id="drive" power="1000000" maxTractEffort="100000" rotationMassFactor="1.1"/></engine>
      </vehicle>
      <vehicle id="trailer" length="25" speed="120" bruttoWeight="20"><wagon rotationMassFactor="1.05"/></vehicle>
    </vehicles>
    <formations>
      <formation id="set" name="Railcar and two trailers">
        <trainOrder>
          <vehicleRef orderNumber="1" vehicleRef="motor"/>
          <vehicleRef orderNumber="2" vehicleRef="trailer" vehicleCount="2"/>
        </trainOrder>
        <trainBrakes meanDeceleration="0.6"/>
        <trainResistance>
          <valueTable xValueName="speed" xValueUnit="km/h" yValueName="resistance" yValueUnit="N">
            <valueLine xValue="0"><values yValue="1000"/></valueLine>
            <valueLine xValue="36"><values yValue="1600"/></valueLine>
            <valueLine xValue="72"><values yValue="3000"/></valueLine>
            <valueLine xValue="108"><values yValue="5200"/></valueLine>
          </valueTable>
        </trainResistance>
      </formation>
    </formations>
  </rollingstock>
  <timetable id="night">
    <trainParts>
      <trainPart id="part-1">
        <formationTT formationRef="set"/>
        <ocpsTT>
          <ocpTT sequence="1" ocpRef="ob" ocpType="stop"><times scope="scheduled" departure="23:56:00"/></ocpTT>
          <ocpTT sequence="2" ocpRef="mb" ocpType="stop" trackRef="loop">
            <times scope="scheduled" arrival="23:59:40" departure="00:01:00" departureDay="1"/>
            <stopDescription><stopTimes minimalTime="PT30S"/></stopDescription>
          </ocpTT>
          <ocpTT sequence="3" ocpRef="se" ocpType="stop"><times scope="scheduled" arrival="00:06:00" arrivalDay="1"/></ocpTT>
        </ocpsTT>
      </trainPart>
      <trainPart id="part-2">
        <formationTT formationRef="set"/>
        <ocpsTT>
          <ocpTT sequence="1" ocpRef="se" ocpType="stop"><times scope="scheduled" departure="08:00:00"/></ocpTT>
          <ocpTT sequence="2" ocpRef="mb" ocpType="pass"><times scope="scheduled" departure="08:03:30"/></ocpTT>
          <ocpTT sequence="3" ocpRef="ob" ocpType="stop"><times scope="scheduled" arrival="08:06:00"/></ocpTT>
        </ocpsTT>
      </trainPart>
    </trainParts>
    <trains>
      <train id="down" type="operational" trainNumber="101">
        <trainPartSequence sequence="1"><trainPartRef ref="part-1"/></trainPartSequence>
      </train>
      <train id="up" type="operational" trainNumber="102">
        <trainPartSequence sequence="1"><trainPartRef ref="part-2"/></trainPartSequence>
      </train>
    </trains>
  </timetable>
</railml>
