import type { Notes } from "../notes.js";
import type { XmlElement } from "../xml.js";
import { type ElementTerms, xmlVocabulary } from "../xml-vocabulary.js";
import { documentsIn } from "./network.js";

type Terms = Record<string, ElementTerms>;

/** The entries of lists such as `tracks`, each of which holds elements of its name without the s. */
function lists(names: string): Terms {
  return Object.fromEntries(names.split(/\s+/).map((name) => [`${name}s`, { used: name }]));
}

const COMMON: ElementTerms = {
  used: "@id @name @ref @sequence @sequenceNumber",
  harmless: "@code @description @remarks @version @language additionalName designator metadata",
};
const DATED = "@startDate @endDate @singleDate @bitMask";
const LOCATED = "spotLocation linearLocation areaLocation";

// biome-ignore format: a table reads best with an entry to a line
const TABLES: Terms = {
  valueTable: { used: "@xValueUnit @yValueUnit @zValueUnit valueLine columnHeader", harmless: "@xValueName @yValueName @zValueName" },
  columnHeader: { used: "@zValue" },
  valueLine: { used: "@xValue values value" },
  "values value": { used: "@yValue" },
  "tractiveEffort brakeEffort trainResistance decelerationTable details tractiveVehicleEfficiency brakeVehicleEfficiency": { used: "valueTable" },
  rollingstock: { used: "vehicles formations", harmless: "@timetableRef @infrastructureRef" },
  ...lists("vehicle formation"),
  "vehicle formation": { used: "@length @speed @bruttoWeight @tareWeight @nettoWeight" },
  vehicle: { used: "engine", harmless: "@towingSpeed @trackGauge @axleLoad" },
  formation: { used: `trainOrder trainEngine trainBrakes trainResistance decelerationTable @weight @totalWeight @timetableWeight
    @haulingWeight @formationCount`, harmless: "categoryRef" },
  "trainBrakes vehicleBrake vehicleBrakes brakeUsage": { used: `@meanDeceleration @maxDeceleration @brakeType @airBrakeApplicationPosition
    @regularBrakeMass @emergencyBrakeMass @regularBrakePercentage @emergencyBrakePercentage @brakePercentage decelerationTable`,
    harmless: "auxiliaryBrakes @loadSwitch @autoBrakePercentage @maxAutoBrakeMass" },
  "trainResistance drivingResistance": { used: "@tunnelFactor" },
};

// biome-ignore format: a table reads best with an entry to a line
const account2 = xmlVocabulary({
  "*": { used: `${COMMON.used} @pos @dir states`, harmless: `${COMMON.harmless} @absPos @absPosOffset geoCoord` },
  states: { used: "state" },
  state: { used: `@disabled @status @operatingPeriodRef @startDateTime @endDateTime @startTime @endTime @endDayOffset ${DATED}`,
    warned: { "limits a state to a part of its track": "from to" } },
  ...TABLES,
  railml: { elsewhere: "infrastructure rollingstock timetable", harmless: "infrastructureVisualizations interlocking" },
  infrastructure: { used: "tracks trackGroups operationControlPoints speedProfiles infraAttrGroups",
    harmless: "controllers routes @timetableRef @rollingstockRef" },
  ...lists(`track speedProfile mileageChange crossSection speedChange gradientChange radiusChange electrificationChange tunnel
    trackCondition platformEdge signal stopPost speed infraAttrGroupRef trainPart train timetablePeriod operatingPeriod holiday`),
  infraAttrGroups: { used: "infraAttributes" },
  infraAttributes: { used: "speeds electrification", harmless: `owner operationMode trainProtection powerTransmission axleWeight
    gauge clearanceGauge epsgCode generalInfraAttributes trainRadio` },
  "speed speedChange": { used: "@vMax @profileRef @trainCategory @etcsTrainCategory @trainRelation @mandatoryStop", harmless: "@status @signalised" },
  speedProfile: { used: "@influence @operatingPeriodRef @startTime @endTime @endDayOffset",
    harmless: "tilting braking path @maxAxleLoad @maxMeterLoad @trainProtectionSystem @verbalConstraint" },
  track: { used: "@type @mainDir @infraAttrGroupRef trackTopology trackElements ocsElements infraAttrGroupRefs", harmless: "trackDescr" },
  trackTopology: { used: "trackBegin trackEnd mileageChanges connections crossSections", harmless: "borders" },
  "trackBegin trackEnd mileageChange": { used: "@absPos @absPosIn connection macroscopicNode", harmless: "bufferStop openEnd @absDir @absPosInOffset @type" },
  macroscopicNode: { used: "@ocpRef", harmless: "@flowDirection" },
  connections: { used: "switch crossing" },
  "switch crossing": { used: "connection", harmless: `@type @trackContinueCourse @trackContinueRadius @normalPosition @model @length
    @ocpStationRef @controllerRef @remoteIndicated @remoteOperated` },
  connection: { used: "@orientation @maxSpeed @passable", harmless: "@course @radius @branchDist" },
  crossSection: { used: "@ocpRef", harmless: "@type @ocpTrackID" },
  trackElements: { used: "speedChanges gradientChanges radiusChanges electrificationChanges tunnels trackConditions platformEdges",
    harmless: `bridges levelCrossings ownerChanges operationModeChanges trainProtectionChanges axleWeightChanges gaugeChanges
      clearanceGaugeChanges geoMappings serviceSections trainRadioChanges`,
    warned: { "may mark a rack railway": "powerTransmissionChanges" } },
  gradientChange: { used: "@slope", harmless: "@transitionLenght @transitionLength @transitionRadius" },
  radiusChange: { used: "@radius", harmless: "@superelevation @geometryElementDescription" },
  "electrificationChange electrification": { used: "@type @isolatedSection", harmless: "@voltage @frequency",
    unapplied: { "sets a speed under the wire": "@vMax", "limits the current": "maxTrainCurrent" } },
  "tunnel trackCondition": { used: "@length @crossSection @type", harmless: "@kind" },
  platformEdge: { used: "@ocpRef", harmless: "@length @height @side @parentPlatformEdgeRef" },
  ocsElements: { used: "signals stopPosts", harmless: "trainDetectionElements balises trainProtectionElements derailers trainRadioChanges locks" },
  signal: { used: "@type", harmless: `speed etcs levelCrossing trainRadio catenary line milepost braking trainProtectionElementGroupRef
    baliseGroupRef @sight @function @sigSystem @switchable @maskableRoute @maskableATC @signalBoxOcpRef @stationOcpRef @ocpStationRef
    @distNearestDangerPoint @trackDist @height @controllerRef @ruleCode @virtual` },
  stopPost: { used: "@trainRelation @platformEdgeRef @ocpRef",
    harmless: "validForMovements signalRef @ruleCode @trainLength @axleCount @wagonCount @verbalConstraints @virtual" },
  trackGroups: { used: "line", harmless: "locallyControlledArea functionalLocations" },
  line: { used: "trackRef", harmless: "lineDescr @type @infrastructureManagerRef @lineCategory @belongsToParent" },
  "trackRef trainPartRef speedProfileRef": { used: "@position" },
  operationControlPoints: { used: "ocp" },
  ocp: { used: "propOperational @code @abbrevation @description", harmless: "propService propEquipment propOther tsi area @type @number @timezone @parentOcpRef" },
  propOperational: { used: "@operationalType", harmless: "uptime @trafficType @orderChangeable @ensuresTrainSequence" },

  " vehicle": { used: "wagon vehicleBrakes", harmless: `classification loadLimitMatrix curvingLimitation maintenanceIntervals
    @vehicleFamilyRef @vehicleCategory @axleSequence @numberDrivenAxles @numberNonDrivenAxles @trackGaugeAlternative @adjustableWheelSet
    @bruttoAdhesionWeight @tareAdhesionWeight @nettoAdhesionWeight @onTrainHead @onTrainTailOnly`,
    warned: { "bears on the running resistance": "@resistanceFactor" } },
  engine: { used: "propulsion", harmless: "pantograph monitoring @axleDriveType @haulageLoad", warned: { "bears on the energy": "energyStorage" } },
  propulsion: { used: `@power @maxTractEffort @maxBrakeEffort @maxBrakePower @totalTractEfficiency @totalBrakeEfficiency tractiveEffort brakeEffort
    @powerType @forwardSpeed tractiveVehicleEfficiency brakeVehicleEfficiency`,
    harmless: `@voltage @frequency @transmission @controlType @rackTraction @remoteControl @numberNotches @wheelDiameter
      @tractionOffUndervoltageThreshold @zeroSpeedCurrentLimitation @maxRegenerativeVoltage @speedRange @reverseSpeed @activationStandstil
      transformer fourQuadrantChopper link tractionInverter tractionMotor diesel gear tractiveCurrent brakeCurrent rackTraction`,
    warned: { "bears on the energy": "auxiliarySupply brakeCurrentLimitation tractiveCurrentLimitation" } },
  "propulsion wagon": { used: "@rotationMassFactor @additionalRotationMass" },
  wagon: { used: "@auxiliaryPowerConsumption", harmless: `passenger goods driversCab auxiliarySupplySystem couplers rackTraction tilting
    @kinematicEnvelope @headShape @headSurface @bearingType` },
  vehicleBrakes: { used: "vehicleBrake", harmless: "mechanicalBrakeEffort eddyCurrentBrake" },
  trainOrder: { used: "vehicleRef" },
  vehicleRef: { used: "@vehicleRef @vehicleCount", harmless: "@orderNumber @frontGangway @rearGangway @orientation" },
  trainEngine: { used: "@trainMaxAcceleration", harmless: "@trainMeanAcceleration" },

  timetable: { used: "trainParts trains timetablePeriods operatingPeriods", harmless: `categories annotations announcements
    trainGroups rosterings @infrastructureRef @rollingstockRef` },
  "trainPart train": { used: "@trainNumber @code @cancellation", harmless: "@additionalTrainNumber @processStatus" },
  "timetablePeriod operatingPeriod operatingPeriodRef operatingDay operatingDayDeviance specialService holiday": {
    used: `${DATED} holidays @holidayDate @timetablePeriodRef operatingDay specialService operatingDayDeviance @operatingCode @type
    @holidayOffset @ranking`, harmless: "@onRequest @startTime @endTime @dayOffset" },
  trainPart: { used: "formationTT ocpsTT operatingPeriodRef", harmless: `organizationalUnitBinding annotationRef announcementRef
    @line @trainLine @debitcode @timetablePeriodRef @categoryRef @operator` },
  formationTT: { used: "@formationRef @speed @weight @load @length @timetableLoad",
    harmless: "equipmentUsage passengerUsage reservationInfo @orientationReversed" },
  ocpsTT: { used: "ocpTT" },
  ocpTT: { used: "@ocpRef @trackRef @ocpType @alignment @offset times sectionTT stopDescription",
    harmless: "connections statistics @trackInfo @trainReverse @shuntingTime" },
  times: { used: "@scope @arrival @arrivalDay @departure @departureDay" },
  sectionTT: { used: "trackRef", harmless: "runTimes @section @lineRef @trackInfo @percentageSupplement @distance" },
  stopDescription: { used: "stopTimes @stopPostRef @commercial", harmless: `platformEdgeRef serviceSectionRef annotationRef stopActivities trackInfo
    @stopOnRequest @onOff @purpose @guaranteedPass @operationalStopOrdered @operatingPeriodRef` },
  stopTimes: { used: "@minimalTime", harmless: "@operationalReserve @additionalReserve @shuntingTime @clearanceTime" },
  train: { used: "@type trainPartSequence", harmless: "@scope tafTapTsiTrainID" },
  trainPartSequence: { used: "trainPartRef speedProfileRef brakeUsage", harmless: "equipmentUsage @pathStatus @categoryRef" },
}, (name) => (name === "railML" ? "railml" : name));

// biome-ignore format: a table reads best with an entry to a line
const account3 = xmlVocabulary({
  "*": { used: `${COMMON.used} ${LOCATED} isValid elementState`, harmless: `${COMMON.harmless} name external gmlLocations networkLocation typeDesignator
    @belongsToParent @basedOnTemplate @infrastructureManagerRef` },
  ...TABLES,
  railml: { elsewhere: "common infrastructure rollingstock timetable", harmless: "interlocking visualizations" },
  common: { used: "speedProfiles electrificationSystems positioning validities", harmless: "organizationalUnits projects genericLocations states" },
  validities: { used: "validity" },
  "validity validityTime": { used: "bitmaskValidity periodBitmask period" },
  "bitmaskValidity periodBitmask": { used: "@bitmask @fromDate", harmless: "weekPatterns periodRule times @timePeriodRef" },
  "isValid period": { used: "@from @to" },
  "infrastructureState elementState": { used: "@value @refersToElement @validityRef elementState validityTime" },
  ...lists(`speedProfile electrificationSystem linearPositioningSystem netElement netRelation gradientCurve horizontalCurve line track
    operationalPoint opOperation overCrossing restrictionArea stoppingPlace crossing operationalTrain followupSection trackRef identifier
    infrastructureState mileageChange`),
  speedProfile: { used: "@influence", harmless: "tilting load braking trainType @isBasicSpeedProfile @mVersion @maxCantDeficiency @leavesCantDeficiencySpeedProfileUnchanged" },
  electrificationSystem: { used: "@voltage", harmless: "@frequency etcsElectrification" },
  positioning: { used: "linearPositioningSystems", harmless: "geometricPositioningSystems screenPositioningSystems" },
  linearPositioningSystem: { used: "@units anchor @startMeasure @endMeasure", harmless: "@linearReferencingMethod" },
  anchor: { used: "@measure @measureToNext", harmless: "@anchorName" },
  mileageChange: { used: "@from @to", harmless: "@type" },
  infrastructure: { used: "topology geometry functionalInfrastructure infrastructureStates",
    harmless: "physicalFacilities infrastructureVisualizations genericLocations" },
  topology: { used: "netElements netRelations", harmless: "networks netTravelPaths" },
  netElement: { used: "@length length associatedPositioningSystem elementCollectionOrdered elementCollectionUnordered", harmless: "relation" },
  length: { used: "@value", harmless: "@type @validForDirection" },
  "elementCollectionOrdered elementCollectionUnordered": { used: "elementPart" },
  associatedPositioningSystem: { used: "intrinsicCoordinate", harmless: "@positioningSystemRef" },
  intrinsicCoordinate: { used: "@intrinsicCoord linearCoordinate", harmless: "geometricCoordinate" },
  "linearCoordinate linearCoordinateBegin linearCoordinateEnd": { used: "@positioningSystemRef @measure",
    harmless: "@lateralDistance @lateralSide @verticalDistance @verticalSide" },
  netRelation: { used: "elementA elementB @navigability @positionOnA @positionOnB" },
  spotLocation: { used: "@netElementRef @intrinsicCoord @pos @applicationDirection linearCoordinate", harmless: "geometricCoordinate" },
  "linearLocation areaLocation": { used: "associatedNetElement @applicationDirection", harmless: "linearCoordinate geometricCoordinate" },
  associatedNetElement: { used: `@netElementRef @keepsOrientation @intrinsicCoordBegin @intrinsicCoordEnd @posBegin @posEnd
    linearCoordinateBegin linearCoordinateEnd`, harmless: "geometricCoordinateBegin geometricCoordinateEnd" },
  geometry: { used: "gradientCurves horizontalCurves", harmless: "geometryPoints" },
  "gradientCurve horizontalCurve": { used: "@curveType @gradient @deltaGradient @radius",
    harmless: "beginsInGeometryPoint endsInGeometryPoint @length @azimuth @deltaAzimuth" },
  functionalInfrastructure: { used: `crossings electrifications lines operationalPoints overCrossings restrictionAreas signalsIS speeds
    stoppingPlaces switchesIS tracks mileageChanges`, harmless: `balises baliseGroups borders bufferStops derailersIS etcsAreas etcsLevelTransitions
    keyLocksIS levelCrossingsIS loadingGauges platforms platformEdges radioBlockCentreBorders serviceSections trackBeds
    trackGauges trainDetectionElements trainProtectionElements trainRadios underCrossings weightLimits` },
  speeds: { used: "speedSection" },
  speedSection: { used: "@maxSpeed @isTemporary validForSpeedProfile", harmless: "@isSignalized @refersToTrain" },
  electrifications: { used: "electrificationSection" },
  electrificationSection: { used: "electrificationSystemRef energyCatenary @contactLineType @isInsulatedSection",
    harmless: "energyPantograph energyRollingstock hasContactWire pantographSpacing etcsElectrification",
    warned: { "may cut the power at a place that it does not give": "phaseSeparationSection systemSeparationSection" } },
  energyCatenary: { used: "maxTrainCurrent @allowsRegenerativeBraking" },
  maxTrainCurrent: { used: "@maxCurrent @operationType", harmless: "@trainType @validFor" },
  line: { used: "beginsInOP endsInOP linePerformance", harmless: "length lineTrafficCode lineCombinedTransportCode lineLayout @lineCategory @lineType" },
  linePerformance: { used: "@maxSpeed", harmless: "allowedLoadingGauge allowedWeight @maxTrainLength @usablePlatformLength" },
  track: { used: "@type @mainDirection", harmless: "trackBegin trackEnd length" },
  operationalPoint: { used: "opEquipment opOperations", harmless: "infrastructureManagerRef connectedToLine limitedByBorder @timezone" },
  opEquipment: { used: "ownsStoppingPlace ownsInfrastructureElement", harmless: "ownsPlatform ownsTrack ownsSignal ownsServiceSection @numberOfStationTracks" },
  opOperation: { used: "@operationalType", harmless: "@trafficType" },
  "overCrossing restrictionArea": { used: "@constructionType @type", harmless: "crossesElement allowedLoadingGauge length @verbalConstraint" },
  signalsIS: { used: "signalIS" },
  signalIS: { used: "isTrainMovementSignal isAnnouncementSignal", harmless: `isCatenarySignal isDangerSignal isEtcsSignal isInformationSignal
    isLevelCrossingSignal isMilepost isSpeedSignal isStopPost isTrainRadioSignal isVehicleEquipmentSignal connectedWithBaliseGroup
    signalConstruction @isSwitchable @protectedByBaliseGroup` },
  isTrainMovementSignal: { used: "@type" },
  stoppingPlace: { used: "@trainRelation",
    harmless: "validForTrainMovement allowsUsageOfPlatformEdge @isSignalized @platformEdgeRef @trainLength @axleCount @wagonCount @verbalConstraint" },
  switchesIS: { used: "switchIS" },
  "switchIS crossing": { used: "leftBranch rightBranch straightBranch turningBranch", harmless: "locationReference @type @continueCourse @branchCourse" },
  "leftBranch rightBranch straightBranch turningBranch": { used: "@branchingSpeed @joiningSpeed @netRelationRef", harmless: "@radius @length" },

  " vehicle": { used: "@rotatingMassFactor brakes drivingResistance",
    harmless: "vehiclePart administrativeData @numberOfDrivenAxles @numberOfNonDrivenAxles @adhesionWeight @maximumAxleLoad" },
  " formation": { harmless: "@numberOfAxles @numberOfWagons @maximumAxleLoad @maximumCantDeficiency" },
  engine: { used: "powerMode" },
  trainEngine: { used: "@maxAcceleration tractionMode", harmless: "@meanAcceleration" },
  "powerMode tractionMode": { used: "@isPrimaryMode @mode tractionData", harmless: "@electrificationSystemRef" },
  "tractionData trainResistance": { used: "info details daviesFormulaFactors" },
  drivingResistance: { used: "info", warned: { "is the resistance of one vehicle": "details" } },
  info: { used: "@maxTractiveEffort @tractivePower @airDragCoefficient @crossSectionArea @rollingResistance" },
  details: { used: "tractiveEffort @massDependent" },
  daviesFormulaFactors: { used: "@constantFactorA @speedDependentFactorB @squareSpeedDependentFactorC @massDependent" },
  brakes: { used: "vehicleBrakes decelerationTable", harmless: "brakeEffort" },
  trainOrder: { used: "@vehicleRef", harmless: "@orderNumber @orientation" },

  timetable: { used: "baseItineraries itineraries operationalTrains validities", harmless: `categories commercialTrains commercialConnections
    operationalConnections commercialSchedulings operationalSchedulings timetableScenarios announcements passengerTextInfos connectionTransferTimes` },
  baseItineraries: { used: "baseItinerary" },
  baseItinerary: { used: "baseItineraryPoint" },
  baseItineraryPoint: { used: "@locationRef times stop pass followupSections trackInfo" },
  trackInfo: { used: "@trackRef" },
  times: { used: "@scope arrival departure passingTime" },
  "arrival departure passingTime": { used: "@time @dayOffset" },
  "stop pass": { used: "@minDwellTime times", harmless: "activities @isOnRequest" },
  followupSection: { used: "@priority trackRefs", harmless: "runtimes runTimes" },
  itineraries: { used: "itinerary" },
  itinerary: { used: "range" },
  range: { used: "@baseItineraryRef @start @end @offset" },
  operationalTrain: { used: "operationalTrainVariant identifiers" },
  operationalTrainVariant: { used: "@itineraryRef @offset identifiers operationalTrainSection @validityRef @isCancelled" },
  identifier: { used: "@number", harmless: "@type" },
  operationalTrainSection: { used: "operationalTrainSectionPart formationInformation range", harmless: "@categoryRef" },
  operationalTrainSectionPart: { used: "formationInformation", harmless: "@categoryRef @next" },
  formationInformation: { used: "@formationRef", harmless: "@orientationReversed" },
}, (name) => (name === "railML" ? "railml" : name));

/** Accounts for one part of each document, and for what stands around the parts. */
export function accountFor(
  root: XmlElement,
  part: "infrastructure" | "rollingstock" | "timetable",
  notes: Notes,
): void {
  const { documents, third } = documentsIn(root);
  for (const other of root.children) if (!documents.includes(other)) notes.unknown(`the XML document ${other.name}`);
  const parts = documents.flatMap(({ children }) =>
    children.filter(({ name }) => name === part || (name === "common" && part === "infrastructure")),
  );
  (third ? account3 : account2)([...documents, ...parts], notes);
}
