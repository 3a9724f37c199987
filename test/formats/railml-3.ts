// The network, train and first trip of examples/formats/railml.xml, in railML 3. The tracks are cut at the switches.

const element = (id, length, first, last) =>
  `<netElement id="${id}" length="${length}"><associatedPositioningSystem id="${id}-posts">${[first, last]
    .map(
      (post, i) =>
        `<intrinsicCoordinate intrinsicCoord="${i}"><linearCoordinate positioningSystemRef="km" measure="${post}"/></intrinsicCoordinate>`,
    )
    .join("")}</associatedPositioningSystem></netElement>`;
const relation = (a, b, onB = 0, navigability = "Both") =>
  `<netRelation id="${a}-${b}" positionOnA="1" positionOnB="${onB}" navigability="${navigability}"><elementA ref="${a}"/><elementB ref="${b}"/></netRelation>`;
export const over = (direction, ...parts) =>
  `<linearLocation applicationDirection="${direction}">${parts
    .map(([id, more = ""]) => `<associatedNetElement netElementRef="${id}" keepsOrientation="true" ${more}/>`)
    .join("")}</linearLocation>`;
const speed = (kmh, ...location) => `<speedSection maxSpeed="${kmh}">${over(...location)}</speedSection>`;
const gradient = (permil, ...parts) =>
  `<gradientCurve curveType="straight" gradient="${permil}">${over("both", ...parts)}</gradientCurve>`;
const point = (id, name, location) =>
  `<operationalPoint id="${id}"><name name="${name}"/>${location}</operationalPoint>`;
const signal = (name, id, pos, direction) =>
  `<signalIS id="${name}"><name name="${name}"/><spotLocation netElementRef="${id}" pos="${pos}" applicationDirection="${direction}"/><isTrainMovementSignal/></signalIS>`;
const fork = (on, branch) =>
  `<switchIS><spotLocation netElementRef="${on}"/><leftBranch netRelationRef="${branch}" branchingSpeed="36" joiningSpeed="36"/></switchIS>`;

export const RAILML_3 = `<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">
<common><positioning><linearPositioningSystems><linearPositioningSystem id="km" units="km"/></linearPositioningSystems></positioning></common>
<infrastructure><topology><netElements>
${element("west", 2000, 10, 12)}${element("through", 1000, 12, 13)}${element("loop", 1000, 12, 13)}${element("east", 1000, 13, 14)}${element("lower", 2000, 16, 14)}
<netElement id="station"><elementCollectionUnordered><elementPart ref="through"/><elementPart ref="loop"/></elementCollectionUnordered></netElement>
</netElements><netRelations>
${relation("west", "through")}${relation("west", "loop")}${relation("through", "east")}${relation("loop", "east")}${relation("through", "loop", 1, "None")}${relation("east", "lower", 1)}
</netRelations></topology>
<geometry><gradientCurves>
${gradient(0, ["west", 'posBegin="0" posEnd="1500"'])}${gradient(-4, ["west", 'intrinsicCoordBegin="0.75" intrinsicCoordEnd="1"'], ["station"], ["east"])}${gradient(6, ["lower"])}
</gradientCurves><horizontalCurves>
<horizontalCurve curveType="arc" radius="800"><linearLocation><associatedNetElement netElementRef="west" keepsOrientation="true">
<linearCoordinateBegin positioningSystemRef="km" measure="10.5"/><linearCoordinateEnd positioningSystemRef="km" measure="10.9"/></associatedNetElement></linearLocation></horizontalCurve>
</horizontalCurves></geometry>
<functionalInfrastructure><speeds>
${speed(72, "normal", ["west", 'posBegin="0" posEnd="1000"'])}${speed(108, "normal", ["west", 'posBegin="1000" posEnd="2000"'], ["station"], ["east"])}
${speed(108, "reverse", ["lower", 'posBegin="1000" posEnd="2000"'])}${speed(54, "reverse", ["lower", 'posBegin="0" posEnd="1000"'])}
${speed(90, "normal", ["lower"])}${speed(90, "reverse", ["west"], ["station"], ["east"])}
</speeds><operationalPoints>
${point("ob", "Oberau", '<spotLocation netElementRef="west" pos="0"/>')}
${point("mb", "Mühlbach", '<spotLocation netElementRef="station"><linearCoordinate positioningSystemRef="km" measure="12.5"/></spotLocation>')}
${point("se", "Seestadt", '<spotLocation netElementRef="lower" intrinsicCoord="0"/>')}
</operationalPoints>
<signalsIS>${signal("M1", "west", 1800, "normal")}${signal("M2", "east", 200, "reverse")}</signalsIS>
<switchesIS>${fork("west", "west-loop")}${fork("east", "loop-east")}</switchesIS>
<lines><line id="main"><beginsInOP ref="ob"/><endsInOP ref="se"/></line></lines>
</functionalInfrastructure></infrastructure>
<rollingstock><vehicles>
<vehicle id="motor" length="25" speed="140" bruttoWeight="60" rotatingMassFactor="1.1"><engine><powerMode mode="electric"><tractionData><info maxTractiveEffort="100000" tractivePower="1000000"/></tractionData></powerMode></engine></vehicle>
<vehicle id="trailer" length="25" speed="120" tareWeight="15" nettoWeight="5" rotatingMassFactor="1.05"/>
</vehicles><formations><formation id="set"><name name="Railcar and two trailers"/>
<trainOrder orderNumber="1" vehicleRef="motor"/><trainOrder orderNumber="2" vehicleRef="trailer"/><trainOrder orderNumber="3" vehicleRef="trailer"/>
<trainBrakes meanDeceleration="0.6"/>
<trainResistance><daviesFormulaFactors constantFactorA="1000" speedDependentFactorB="${20 / 3.6}" squareSpeedDependentFactorC="${4 / 3.6 ** 2}"/></trainResistance>
</formation></formations></rollingstock>
<timetable><baseItineraries><baseItinerary id="base">
<baseItineraryPoint id="p1" locationRef="ob"><times scope="scheduled"><departure time="22:56:00"/></times><stop/>
<followupSections><followupSection><trackRefs><trackRef ref="loop"/></trackRefs></followupSection></followupSections></baseItineraryPoint>
<baseItineraryPoint id="p2" locationRef="mb"><times scope="scheduled"><arrival time="22:59:40"/><departure time="23:01:00"/></times><stop minDwellTime="PT30S"/></baseItineraryPoint>
<baseItineraryPoint id="p3" locationRef="se"><times scope="scheduled"><arrival time="23:06:00"/></times><stop/></baseItineraryPoint>
</baseItinerary></baseItineraries>
<itineraries><itinerary id="late"><range baseItineraryRef="base" start="p1" end="p3" offset="PT1H"/></itinerary></itineraries>
<operationalTrains><operationalTrain id="down"><operationalTrainVariant id="down-1" itineraryRef="late"><identifiers><identifier number="101"/></identifiers></operationalTrainVariant></operationalTrain></operationalTrains>
</timetable></railML>`;
